"""Recall: one mail to each customer, which lists all that falls due."""

from collections import defaultdict
from datetime import timedelta

from django.db import transaction
from django.db.models import QuerySet
from django.urls import reverse
from django.utils import timezone

from labcal.accounts.models import Customer
from labcal.equipment.models import Instrument
from labcal.equipment.selectors import SOON, Status, in_status
from labcal.jobs.models import Job
from labcal.orders import mail
from labcal.orders.models import Item
from labcal.portal.models import Notice

# The list looks further ahead than this, so the next mail is a month away and not a day.
DUE_AHEAD = timedelta(days=30)
LONGEST_OVERDUE = timedelta(days=365)  # one that is overdue for longer is listed, but starts no mail


def _falling_due() -> QuerySet[Instrument]:
    """Overdue or due soon, the earliest first, without those that are withdrawn or booked in already."""
    here = Item.objects.filter(closed_on=None).values("instrument")
    due = Instrument.objects.exclude(customer=None).filter(due_on__lte=timezone.localdate() + SOON)
    withdrawn = in_status(due, Status.WITHDRAWN).order_by().values("pk")
    return due.exclude(pk__in=here).exclude(pk__in=withdrawn).order_by("due_on", "id")


def _key(instrument: Instrument) -> str:
    return f"due {instrument.pk} {instrument.due_on}"


def _line(instrument: Instrument) -> str:
    assert instrument.due_on
    asset = f", asset number {instrument.asset_number}" if instrument.asset_number else ""
    overdue = " (overdue)" if instrument.due_on < timezone.localdate() else ""
    return f"- {instrument.due_on}: {instrument}{asset}{overdue}"


def mail_recall(job: Job, customer_id: int) -> None:
    """The list is made as the mail goes, so it holds nothing that was sold or booked in while it waited."""
    due = list(_falling_due().filter(customer=customer_id))
    if not due:
        return
    subject = f"{due[0]} is due for calibration on {due[0].due_on}"
    if len(due) > 1:
        subject = f"{len(due)} instruments are due for calibration, the first on {due[0].due_on}"
    lines = ["By the intervals that you agreed, these are due for calibration:", "", *map(_line, due), ""]
    text = "\n".join([*lines, "You can ask for their calibration in the portal."])
    mail.send(Customer.objects.get(pk=customer_id), subject, text, reverse("orders:new_request"))


def send_recalls() -> None:
    """To each customer with an instrument that is overdue or due within the month, and was in no list before."""
    today = timezone.localdate()
    ahead = {
        _key(instrument): instrument
        for instrument in _falling_due().filter(due_on__gte=today - LONGEST_OVERDUE)
    }
    announced = Notice.objects.in_bulk(ahead, field_name="key")
    unannounced = defaultdict(list)
    for key, instrument in ahead.items():
        if key not in announced:
            unannounced[instrument.customer_id].append(instrument)
    for customer_id, instruments in unannounced.items():
        first = instruments[0].due_on
        if first and first <= today + DUE_AHEAD:
            with transaction.atomic():
                claimed = [Notice.claim(_key(instrument)) for instrument in instruments]
                if any(claimed):
                    mail.send_later(
                        mail_recall, f"Recall to {instruments[0].customer}", customer_id=customer_id
                    )
