from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone

from labcal.accounts.models import Customer, User
from labcal.accounts.services import create_customer
from labcal.audit import services as audit
from labcal.common.access import MANAGER, METROLOGY, require
from labcal.common.errors import Refused
from labcal.common.models import StoredFile
from labcal.equipment.models import (
    CertifiedValue,
    Characteristic,
    Event,
    Instrument,
    StandardCertificate,
    TransferStep,
)


def require_may_edit(actor: User, instrument: Instrument) -> None:
    require(actor, MANAGER if instrument.is_standard else METROLOGY)


def create_instrument(*, actor: User, **fields: Any) -> Instrument:
    instrument = Instrument(**fields)
    require_may_edit(actor, instrument)
    return audit.create(actor=actor, record=instrument)


@transaction.atomic
def register_item(*, actor: User, new_customer: str, address: str, **fields: Any) -> Instrument:
    """A customer's instrument, and the customer too if they are new."""
    if new_customer:
        if Customer.objects.filter(name__iexact=new_customer).exists():
            raise Refused("This customer exists. Choose them in the list.", "new_customer")
        fields["customer"] = create_customer(actor=actor, name=new_customer, address=address)
    return create_instrument(actor=actor, **fields)


@transaction.atomic
def update_instrument(
    *, actor: User, instrument: Instrument, version: int | None = None, **changes: Any
) -> Instrument:
    require_may_edit(actor, instrument := audit.lock(instrument))
    if "customer" in changes and (changes["customer"] is None) != instrument.is_standard:
        raise Refused("A standard cannot become a customer's instrument, nor the reverse.", "customer")
    return audit.change(actor=actor, record=instrument, changes=changes, version=version)


def set_due_date(instrument: Instrument, due_on: date | None) -> None:
    Instrument.objects.filter(pk=instrument.pk).update(due_on=due_on)


def _follow_latest_certificate(standard: Instrument) -> None:
    latest = standard.standard_certificates.filter(withdrawn=False).last()
    set_due_date(standard, latest.valid_until if latest else None)


def add_value(*, actor: User, certificate: StandardCertificate, **fields: Any) -> CertifiedValue:
    require(actor, MANAGER)
    return audit.create(
        actor=actor, record=CertifiedValue(certificate=certificate, **fields), parent=certificate.standard
    )


@transaction.atomic
def add_certificate(
    *,
    actor: User,
    standard: Instrument,
    values: Sequence[Mapping[str, Any]],
    scan: tuple[str, bytes] | None = None,
    **fields: Any,
) -> StandardCertificate:
    require(actor, MANAGER)
    if not audit.lock(standard).is_standard:
        raise Refused("Only the laboratory's standards have certificates in the register.")
    if fields["calibrated_on"] > timezone.localdate():
        raise Refused("This date is in the future.", "calibrated_on")
    record = StandardCertificate(standard=standard, file=StoredFile.store(*scan) if scan else None, **fields)
    certificate = audit.create(actor=actor, record=record, parent=standard)
    for number, row in enumerate(values, 1):
        try:
            add_value(actor=actor, certificate=certificate, **row)
        except Refused as refusal:
            raise Refused(f"Value {number}, {refusal.field}: {refusal.message}") from refusal
    day = certificate.calibrated_on
    adjusted = any(
        row.get("as_found") and Decimal(row["as_found"]) != Decimal(row["value"]) for row in values
    )
    if adjusted and not standard.events.filter(kind="adjusted", on=day).exists():
        note = f"Certificate {certificate} states other values as found."
        record_event(actor=actor, instrument=standard, kind="adjusted", on=day, note=note)
    _follow_latest_certificate(standard)
    return certificate


@transaction.atomic
def attach_scan(
    *, actor: User, certificate: StandardCertificate, scan: tuple[str, bytes]
) -> StandardCertificate:
    require(actor, MANAGER)
    if audit.lock(certificate).file_id:
        raise Refused("This certificate already has its file.", "scan")
    changes = {"file": StoredFile.store(*scan)}
    return audit.change(actor=actor, record=certificate, changes=changes, parent=certificate.standard)


@transaction.atomic
def withdraw_certificate(*, actor: User, certificate: StandardCertificate, reason: str) -> Instrument:
    require(actor, MANAGER)
    standard = audit.lock(certificate.standard)
    audit.change(
        actor=actor,
        record=certificate,
        changes={"withdrawn": True},
        action="withdrew",
        reason=reason,
        parent=standard,
    )
    _follow_latest_certificate(standard)
    return standard


def add_characteristic(*, actor: User, instrument: Instrument, **fields: Any) -> Characteristic:
    require_may_edit(actor, instrument)
    return audit.create(
        actor=actor, record=Characteristic(instrument=instrument, **fields), parent=instrument
    )


def remove_characteristic(*, actor: User, characteristic: Characteristic) -> None:
    require_may_edit(actor, characteristic.instrument)
    audit.delete(actor=actor, record=characteristic, parent=characteristic.instrument)


def record_event(*, actor: User, instrument: Instrument, **fields: Any) -> Event:
    require_may_edit(actor, instrument)
    return audit.create(actor=actor, record=Event(instrument=instrument, **fields), parent=instrument)


def add_transfer_step(*, actor: User, **fields: Any) -> TransferStep:
    require(actor, MANAGER)
    return audit.create(actor=actor, record=TransferStep(**fields), parent=fields["source"])


def update_transfer_step(
    *, actor: User, step: TransferStep, version: int | None = None, **changes: Any
) -> TransferStep:
    require(actor, MANAGER)
    return audit.change(actor=actor, record=step, changes=changes, version=version, parent=step.source)
