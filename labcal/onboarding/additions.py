"""Writes rows that have passed their checks, in turns that let other people's saves in between."""

import time
from collections.abc import Callable, Sequence
from datetime import date
from typing import TypedDict

from django.db import transaction

from labcal.accounts.models import User
from labcal.accounts.services import create_customer
from labcal.common.errors import Refused
from labcal.equipment import services as equipment
from labcal.equipment.models import Instrument, StandardCertificate

Arguments = dict[str, object]  # of a service, as JSON, since they may wait in a job
TURN_SECONDS = 0.5
PAUSE_SECONDS = 0.15  # a writer that waits for SQLite's lock tries it every 0.1 s


class CertificateArguments(TypedDict):
    number: str
    issuer: str
    calibrated_on: str
    valid_until: str | None
    temperature: str
    meets_specification: bool


class Addition(TypedDict, total=False):
    """What one row adds to the register."""

    customer: Arguments
    identity: Arguments  # of the instrument that the rest belongs to
    instrument: Arguments  # unless an earlier row has added it
    due_on: str
    characteristics: list[Arguments]
    certificate: CertificateArguments
    value: Arguments


def add(actor: User, addition: Addition) -> None:
    if "customer" in addition:
        create_customer(actor=actor, **addition["customer"])
        return
    if "instrument" in addition:
        instrument = equipment.create_instrument(actor=actor, **addition["instrument"])
    else:
        instrument = Instrument.objects.get(**addition["identity"])
    if "due_on" in addition:
        equipment.set_due_date(instrument, date.fromisoformat(addition["due_on"]))
    for characteristic in addition["characteristics"]:
        equipment.add_characteristic(actor=actor, instrument=instrument, **characteristic)
    if "certificate" in addition:
        certificate = _certificate(actor, instrument, addition["certificate"])
        if "value" in addition:
            equipment.add_value(actor=actor, certificate=certificate, **addition["value"])


def _certificate(actor: User, standard: Instrument, stated: CertificateArguments) -> StandardCertificate:
    """The one that an earlier row added, or else a new one."""
    if earlier := standard.standard_certificates.filter(number=stated["number"]).first():
        return earlier
    return equipment.add_certificate(
        actor=actor,
        standard=standard,
        values=[],
        number=stated["number"],
        issuer=stated["issuer"],
        calibrated_on=date.fromisoformat(stated["calibrated_on"]),
        valid_until=date.fromisoformat(stated["valid_until"]) if stated["valid_until"] else None,
        temperature=stated["temperature"],
        meets_specification=stated["meets_specification"],
    )


def add_in_turns(
    actor: User,
    additions: Sequence[tuple[int, Addition]],
    done: int = 0,
    after_turn: Callable[[int], None] = lambda done: None,
) -> None:
    """`additions` come with their lines in the file, and the first `done` of them are written already.

    `after_turn` runs in the turn's transaction, so that a second try can go on from there.
    """
    while done < len(additions):
        with transaction.atomic():
            end = time.monotonic() + TURN_SECONDS
            first = additions[done][0]
            for line, addition in additions[done:]:
                try:
                    add(actor, addition)
                except Refused as refusal:
                    raise Refused(
                        f"The register changed after the rows were checked, and line {line} is now refused:"
                        f" {refusal.message} The rows before line {first} are imported, and the rest are not."
                    ) from refusal
                done += 1
                if time.monotonic() > end:
                    break
            after_turn(done)
        if done < len(additions):
            time.sleep(PAUSE_SECONDS)
