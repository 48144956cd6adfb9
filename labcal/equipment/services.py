from collections.abc import Mapping, Sequence
from datetime import date

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.module_loading import import_string

from labcal.accounts.models import Customer, User
from labcal.accounts.services import create_customer_in_passing
from labcal.audit import services as audit
from labcal.common.access import MANAGER, METROLOGY, require
from labcal.common.errors import Refused, Stale
from labcal.common.models import StoredFile
from labcal.equipment import doubts
from labcal.equipment.due_dates import earlier_in_use, follow_certificates
from labcal.equipment.due_dates import follow_owners_certificates as follow_owners_certificates
from labcal.equipment.due_dates import set_due_date as set_due_date
from labcal.equipment.models import (
    CertifiedValue,
    Characteristic,
    Event,
    Instrument,
    StandardCertificate,
    TransferStep,
)
from labcal.equipment.ownership import OF_THE_OWNER, plain_description
from procedures.references.register import ALTERING_EVENTS


def require_may_edit(actor: User, instrument: Instrument) -> None:
    require(actor, MANAGER if instrument.is_standard else METROLOGY)


def create_instrument(*, actor: User, **fields: object) -> Instrument:
    instrument = Instrument(**fields)
    require_may_edit(actor, instrument)
    return audit.create(actor=actor, record=instrument)


@transaction.atomic
def register_item(*, actor: User, new_customer: str, address: str, **fields: object) -> Instrument:
    """A customer's instrument, and the customer too if they are new."""
    if new_customer:
        fields["customer"] = create_customer_in_passing(actor=actor, name=new_customer, address=address)
    return create_instrument(actor=actor, **fields)


@transaction.atomic
def update_instrument(
    *, actor: User, instrument: Instrument, version: int | None = None, **changes: object
) -> Instrument:
    instrument = audit.lock(instrument)
    require_may_edit(actor, instrument)
    if "customer" in changes and (changes["customer"] is None) != instrument.is_standard:
        raise Refused("A standard cannot become a customer's instrument, nor the reverse.", "customer")
    owner = changes.get("customer")
    if not isinstance(owner, Customer) or owner == instrument.customer:
        return audit.change(actor=actor, record=instrument, changes=changes, version=version)
    # A form sends every field. Those that are unchanged are the former owner's, and must not pass on.
    details = {name: value for name, value in changes.items() if value != getattr(instrument, name)}
    del details["customer"]
    description = str(details.pop("description", ""))
    return transfer_instrument(
        actor=actor,
        instrument=instrument,
        customer=owner,
        version=version,
        description=description,
        **details,
    )


@transaction.atomic
def transfer_instrument(
    *,
    actor: User,
    instrument: Instrument,
    customer: Customer,
    version: int | None = None,
    description: str = "",
    **details: object,
) -> Instrument:
    """To a new owner. Certificates stay with the former, and so do the details that are not given anew."""
    require(actor, METROLOGY)
    instrument = audit.lock(instrument)
    if instrument.is_standard:
        raise Refused("A standard cannot become a customer's instrument.", "customer")
    if customer == instrument.customer:
        raise Refused(f"{customer} owns it already.", "customer")
    changes = {
        **OF_THE_OWNER,
        **details,
        "customer": customer,
        "description": description or plain_description(instrument),
    }
    instrument = audit.change(
        actor=actor, record=instrument, changes=changes, version=version, action="transferred"
    )
    import_string(settings.LEAVE_ORDER)(actor, instrument)
    follow_owners_certificates(instrument)
    instrument.refresh_from_db(fields=["due_on"])
    return instrument


def _add_value(actor: User, certificate: StandardCertificate, fields: Mapping[str, object]) -> CertifiedValue:
    standard = certificate.standard
    day = certificate.calibrated_on
    value = audit.create(
        actor=actor, record=CertifiedValue(certificate=certificate, **fields), parent=standard
    )
    if value.shows_an_adjustment and not standard.events.filter(kind="adjusted", on=day).exists():
        note = f"Certificate {certificate} states other values as found."
        record_event(actor=actor, instrument=standard, kind="adjusted", on=day, note=note)
    return value


@transaction.atomic
def add_value(*, actor: User, certificate: StandardCertificate, **fields: object) -> CertifiedValue:
    require(actor, MANAGER)
    value = _add_value(actor, certificate, fields)
    # Only the first value of a function can move the due date, and an import adds thousands one by one.
    alike = certificate.values.filter(function=value.function, unit=value.unit, direction=value.direction)
    alike = alike.exclude(frequency="") if value.frequency else alike.filter(frequency="")
    if not alike.exclude(pk=value.pk).exists():
        follow_certificates(certificate.standard)
    return value


def refuse_future(calibrated_on: date) -> None:
    if calibrated_on > timezone.localdate():
        raise Refused("This date is in the future.", "calibrated_on")


@transaction.atomic
def add_certificate(
    *,
    actor: User,
    standard: Instrument,
    values: Sequence[Mapping[str, object]],
    scan: tuple[str, bytes] | None = None,
    **fields: object,
) -> StandardCertificate:
    require(actor, MANAGER)
    if not audit.lock(standard).is_standard:
        raise Refused("Only the laboratory's standards have certificates in the register.")
    record = StandardCertificate(standard=standard, **fields)
    refuse_future(record.calibrated_on)
    if scan:
        record.file = StoredFile.store(*scan)
    certificate = audit.create(actor=actor, record=record, parent=standard)
    for number, row in enumerate(values, 1):
        try:
            _add_value(actor, certificate, row)
        except Refused as refusal:
            raise Refused(f"Value {number}, {refusal.field}: {refusal.message}") from refusal
    follow_certificates(standard)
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


def _require_reason(reason: str) -> None:
    if not reason.strip():
        raise Refused("Give the reason.", "reason")


@transaction.atomic
def state_specification(
    *, actor: User, certificate: StandardCertificate, reason: str, meets_specification: bool = True
) -> StandardCertificate:
    """Says afterwards that the certificate shows its standard within specification, or takes that back."""
    require(actor, MANAGER)
    certificate = audit.lock(certificate)
    _require_reason(reason)
    if certificate.withdrawn:
        raise Refused(f"Certificate {certificate} is withdrawn.")
    if certificate.meets_specification == meets_specification:
        raise Refused("The register already says so.")
    ours = getattr(certificate, "origin", None)
    if meets_specification and ours and "fail" in ours.verdict:
        raise Refused(f"The standard failed in certificate {ours}.")
    certificate = audit.change(
        actor=actor,
        record=certificate,
        changes={"meets_specification": meets_specification},
        reason=reason,
        parent=certificate.standard,
    )
    follow_certificates(certificate.standard)
    return certificate


@transaction.atomic
def discontinue_functions(
    *, actor: User, certificate: StandardCertificate, reason: str
) -> StandardCertificate:
    """The functions that rest on this earlier certificate will not be calibrated again, so they never fall due."""
    require(actor, MANAGER)
    standard = audit.lock(certificate.standard)
    _require_reason(reason)
    if not any(earlier.certificate.id == certificate.pk for earlier in earlier_in_use(standard)):
        raise Refused(f"Certificate {certificate} is not an earlier one that a function in use rests on.")
    certificate = audit.change(
        actor=actor, record=certificate, changes={"discontinued": True}, reason=reason, parent=standard
    )
    follow_certificates(standard)
    return certificate


@transaction.atomic
def withdraw_certificate(*, actor: User, certificate: StandardCertificate, reason: str) -> Instrument:
    """Casts doubt on the certificates of our own standards that rest on it."""
    require(actor, MANAGER)
    standard = audit.lock(certificate.standard)
    was_in_force = not audit.lock(certificate).withdrawn
    audit.change(
        actor=actor,
        record=certificate,
        changes={"withdrawn": True},
        action=doubts.WITHDREW,
        reason=reason,
        parent=standard,
    )
    if was_in_force:  # a repeated withdrawal must not bring back a doubt that was cleared
        for resting in doubts.resting_on(certificate):
            _cast_doubt(actor, audit.lock(resting), certificate, reason)
    follow_certificates(standard)
    return standard


def _cast_doubt(
    actor: User, certificate: StandardCertificate, cause: StandardCertificate, reason: str
) -> None:
    if certificate.doubted_because_of is None:  # otherwise this cause waits its turn
        certificate.doubted_because_of = cause
        certificate.save(update_fields=["doubted_because_of"])
    audit.log(
        actor=actor,
        record=certificate,
        action="cast doubt on",
        after={doubts.CAUSE: str(cause)},
        reason=reason,
        parent=certificate.standard,
    )


@transaction.atomic
def clear_doubt(
    *, actor: User, certificate: StandardCertificate, reason: str, because_of: int | None = None
) -> StandardCertificate:
    """Clears one cause, and the next takes its place. `because_of` is the id of the one that was judged."""
    require(actor, MANAGER)
    certificate = audit.lock(certificate)
    _require_reason(reason)
    causes = doubts.causes_of(certificate)
    if not causes:
        raise Refused(f"Certificate {certificate} is not in doubt.")
    if because_of not in (None, causes[0].pk):
        raise Stale(f"The doubt is now because of another certificate, {causes[0]}. Judge that one first.")
    following = causes[1] if len(causes) > 1 else None
    certificate.doubted_because_of = following
    certificate.save(update_fields=["doubted_because_of"])
    audit.log(
        actor=actor,
        record=certificate,
        action="cleared a doubt on",
        before={doubts.CAUSE: str(causes[0])},
        after={doubts.CAUSE: str(following or "")},
        reason=reason,
        parent=certificate.standard,
    )
    return certificate


def add_characteristic(*, actor: User, instrument: Instrument, **fields: object) -> Characteristic:
    require_may_edit(actor, instrument)
    return audit.create(
        actor=actor, record=Characteristic(instrument=instrument, **fields), parent=instrument
    )


def remove_characteristic(*, actor: User, characteristic: Characteristic) -> None:
    require_may_edit(actor, characteristic.instrument)
    audit.delete(actor=actor, record=characteristic, parent=characteristic.instrument)


@transaction.atomic
def record_event(*, actor: User, instrument: Instrument, **fields: object) -> Event:
    """An adjustment or repair ends a certificate that we have already issued for the same day."""
    require_may_edit(actor, instrument)
    event = audit.create(actor=actor, record=Event(instrument=instrument, **fields), parent=instrument)
    if event.kind in ALTERING_EVENTS:
        for earlier in instrument.standard_certificates.filter(issued_here=True, calibrated_on=event.on):
            earlier.precedes_adjustment = True
            earlier.save(update_fields=["precedes_adjustment"])
        if instrument.standard_certificates.exists():
            follow_certificates(instrument)
    return event


def add_transfer_step(*, actor: User, **fields: object) -> TransferStep:
    require(actor, MANAGER)
    step = TransferStep(**fields)
    return audit.create(actor=actor, record=step, parent=step.source)


def update_transfer_step(
    *, actor: User, step: TransferStep, version: int | None = None, **changes: object
) -> TransferStep:
    require(actor, MANAGER)
    return audit.change(actor=actor, record=step, changes=changes, version=version, parent=step.source)
