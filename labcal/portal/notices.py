"""Mail to customers about their certificates and agreed due dates."""

from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from labcal.accounts.models import Customer, Laboratory
from labcal.audit.models import Entry
from labcal.certificates.models import Certificate
from labcal.equipment.models import Instrument
from labcal.jobs import services as jobs
from labcal.jobs.models import Job
from labcal.portal.models import Notice

NEWS_FOR = timedelta(days=3)  # so that setting up a mail server later sends no old news
DUE_AHEAD = timedelta(days=30)


class News(NamedTuple):
    key: str
    customer_id: int | None
    text: str
    path: str


def _of_certificates() -> Iterator[News]:
    recent = Entry.objects.filter(
        at__gte=timezone.now() - NEWS_FOR,
        record_kind="certificate",
        action__in=("issued", "marked withdrawn"),
    ).reverse()
    entries = [(entry, int(entry.record.partition(":")[2])) for entry in recent.only("record", "action")]
    certificates = Certificate.objects.select_related("instrument", "replaces").in_bulk(
        pk for _, pk in entries
    )
    for entry, pk in entries:
        found = certificates[pk]
        issued = f"replaces {found.replaces}" if found.replaces else "is ready"
        text = (
            f"Certificate {found} for {found.item_name}"
            f" {issued if entry.action == 'issued' else 'is withdrawn'}"
        )
        yield News(f"entry {entry.pk}", found.customer_id, text, found.get_absolute_url())
        if entry.action == "issued" and (old := found.replaces) and old.customer_id != found.customer_id:
            yield News(
                f"entry {entry.pk} old",
                old.customer_id,
                f"Certificate {old} is superseded",
                old.get_absolute_url(),
            )


def _of_due_dates() -> Iterator[News]:
    today = timezone.localdate()
    for item in Instrument.objects.filter(due_on__range=(today, today + DUE_AHEAD)):
        text, path = (
            f"{item} is due for calibration on {item.due_on}",
            reverse("portal:instrument", args=[item.pk]),
        )
        yield News(f"due {item.pk} {item.due_on}", item.customer_id, text, path)


def mail_notice(job: Job, customer_id: int, text: str, path: str) -> None:
    laboratory, customer = Laboratory.current(), Customer.objects.get(pk=customer_id)
    addresses = {customer.email, *customer.users.filter(is_active=True).values_list("email", flat=True)} - {
        ""
    }
    link = laboratory.public_address and laboratory.public_address.rstrip("/") + path
    send_mail(" ".join(text.split()), f"{text}.\n{link}\n\n{laboratory}\n", None, sorted(addresses))


def send_notices() -> None:
    if not settings.EMAIL_HOST:
        return
    owed = {news.key: news for news in (*_of_certificates(), *_of_due_dates()) if news.customer_id}
    sent = Notice.objects.in_bulk(owed, field_name="key")
    for key, customer_id, text, path in (news for news in owed.values() if news.key not in sent):
        with transaction.atomic():
            if Notice.objects.get_or_create(key=key)[1]:
                jobs.start(mail_notice, title=f"Mail: {text}", customer_id=customer_id, text=text, path=path)
