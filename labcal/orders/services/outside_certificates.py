"""Certificates of customers' instruments that were not issued here."""

from datetime import date

from django.db import transaction

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.access import METROLOGY, require
from labcal.common.dates import months_later
from labcal.common.errors import Refused
from labcal.common.models import StoredFile
from labcal.common.search import same_text
from labcal.equipment.models import Instrument
from labcal.equipment.services import follow_owners_certificates
from labcal.orders.models import Item, OutsideCertificate
from labcal.orders.selectors import open_item_of
from labcal.orders.services.guards import lock_item, required_text

MOST_MEGABYTES = 20


def _subcontracted_item(instrument: Instrument, calibrated_on: date) -> Item | None:
    """The open item that the certificate answers. An earlier one is only history."""
    item = open_item_of(instrument)
    if item and item.has_its_owner and item.subcontracted_on and item.subcontracted_on <= calibrated_on:
        return None if item.return_reason else lock_item(item)
    return None


@transaction.atomic
def attach_certificate(
    *,
    actor: User,
    instrument: Instrument,
    file: tuple[str, bytes] | None,
    number: str,
    issuer: str,
    calibrated_on: date,
    due_on: date | None = None,
    failed: bool = False,
) -> OutsideCertificate:
    """Without `due_on`, the due date follows from the agreed interval, if there is one."""
    require(actor, METROLOGY)
    instrument = audit.lock(instrument)
    if instrument.customer is None:
        raise Refused("A standard's certificate is entered with its values, on the standard's page.")
    if file is None:
        raise Refused("Choose the certificate's file.", "file")
    if len(file[1]) > MOST_MEGABYTES * 2**20:
        raise Refused(f"The file is larger than {MOST_MEGABYTES} MB.", "file")
    attached = instrument.outside_certificates.filter(customer=instrument.customer, withdrawn=False)
    if attached.filter(same_text("number", number), same_text("issuer", issuer)).exists():
        raise Refused("This certificate is attached already.", "number")
    if due_on is None and instrument.interval_months and not failed:
        due_on = months_later(calibrated_on, instrument.interval_months)
    certificate = OutsideCertificate(
        instrument=instrument,
        customer=instrument.customer,
        item=_subcontracted_item(instrument, calibrated_on),
        number=number,
        issuer=issuer,
        calibrated_on=calibrated_on,
        due_on=due_on,
        failed=failed,
        file=StoredFile.store(*file),
    )
    audit.create(actor=actor, record=certificate, action="attached", parent=instrument)
    follow_owners_certificates(instrument)
    return certificate


@transaction.atomic
def withdraw_certificate(*, actor: User, certificate: OutsideCertificate, reason: str) -> OutsideCertificate:
    require(actor, METROLOGY)
    instrument = audit.lock(certificate.instrument)
    if audit.lock(certificate).withdrawn:
        raise Refused(f"Certificate {certificate} is withdrawn already.")
    certificate = audit.change(
        actor=actor,
        record=certificate,
        changes={"withdrawn": True},
        action="withdrew",
        reason=required_text(reason, "reason"),
        parent=instrument,
    )
    if certificate.customer_id == instrument.customer_id:
        follow_owners_certificates(instrument)
    return certificate
