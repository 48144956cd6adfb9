"""Writes rows that have passed their checks, in turns that let other people's saves in between."""

import time
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, TypedDict

from django.db import transaction

from labcal.accounts.models import User
from labcal.accounts.services import create_customer
from labcal.common.errors import Refused
from labcal.equipment import services as equipment
from labcal.equipment.models import Instrument

Fields = dict[str, Any]  # the arguments of a service, as JSON
TURN_SECONDS = 0.5
PAUSE_SECONDS = 0.15  # a writer that waits for SQLite's lock tries it every 0.1 s


class Addition(TypedDict, total=False):
    """What one row adds to the register."""

    customer: Fields
    identity: Fields  # of the instrument that the rest belongs to
    instrument: Fields  # unless an earlier row has added it
    due_on: str
    characteristics: list[Fields]
    certificate: Fields
    value: Fields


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
    if stated := addition.get("certificate"):
        dates = {
            name: stated[name] and date.fromisoformat(stated[name])
            for name in ("calibrated_on", "valid_until")
        }
        certificate = instrument.standard_certificates.filter(number=stated["number"]).first()
        certificate = certificate or equipment.add_certificate(
            actor=actor, standard=instrument, values=[], **stated | dates
        )
        if "value" in addition:
            equipment.add_value(actor=actor, certificate=certificate, **addition["value"])


def add_in_turns(
    actor: User,
    additions: Sequence[tuple[int, Addition]],
    done: int = 0,
    after_turn: Callable[[int], None] = lambda done: None,
) -> None:
    """Each has its line. `after_turn` runs in the turn's transaction, so that a second try can go on from there."""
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
