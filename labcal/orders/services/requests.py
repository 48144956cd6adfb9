"""A customer's request for calibration. Booking in answers it."""

from collections.abc import Sequence
from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.access import CUSTOMER, METROLOGY, require
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument
from labcal.jobs.models import Job
from labcal.orders import mail
from labcal.orders.models import CalibrationRequest
from labcal.orders.services.booking import MOST_ITEMS
from labcal.orders.services.guards import required_text


@transaction.atomic
def request_calibration(
    *,
    actor: User,
    instruments: Sequence[Instrument],
    reference: str = "",
    wanted_by: date | None = None,
    note: str = "",
) -> CalibrationRequest:
    """Instruments that the laboratory does not know yet are described in the note."""
    require(actor, CUSTOMER)
    assert actor.customer
    if any(instrument.customer_id != actor.customer_id for instrument in instruments):
        raise PermissionDenied
    if not instruments and not note.strip():
        raise Refused("Choose the instruments, or describe them in the message.", "instruments")
    if len(instruments) > MOST_ITEMS:
        raise Refused(f"A request holds up to {MOST_ITEMS} instruments.", "instruments")
    if wanted_by and wanted_by < timezone.localdate():
        raise Refused("This date has passed.", "wanted_by")
    request = CalibrationRequest(customer=actor.customer, reference=reference, wanted_by=wanted_by, note=note)
    audit.create(actor=actor, record=request, reason="; ".join(map(str, instruments)), parent=actor.customer)
    request.instruments.set(instruments)
    return request


def mail_declined(job: Job, request_id: int) -> None:
    request = CalibrationRequest.objects.get(pk=request_id)
    text = f"The laboratory has closed your request of {request.asked_on}:\n\n{request.closed_because}\n"
    mail.send(request.customer, "Your request for calibration is closed", text, request.get_absolute_url())


@transaction.atomic
def close_request(*, actor: User, request: CalibrationRequest, reason: str) -> CalibrationRequest:
    """The laboratory declines it, or the customer takes it back."""
    require(actor, METROLOGY, CUSTOMER)
    if actor.customer_id not in (None, request.customer_id):
        raise PermissionDenied
    if not audit.lock(request).is_open:
        raise Refused(f"{request} is no longer open.")
    changes = {"closed_because": required_text(reason, "reason")}
    request = audit.change(
        actor=actor, record=request, changes=changes, action="closed", parent=request.customer
    )
    if actor.customer_id is None:
        mail.send_later(mail_declined, f"{request} is closed", request_id=request.pk)
    return request
