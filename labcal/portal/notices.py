"""Mail to customers about their certificates."""

from collections.abc import Iterator
from datetime import timedelta
from typing import NamedTuple

from django.conf import settings
from django.db import transaction
from django.utils import timezone

from labcal.accounts.models import Customer
from labcal.audit.models import Entry
from labcal.certificates.models import Certificate
from labcal.jobs.models import Job
from labcal.orders import mail
from labcal.orders.models import ItemCalibration
from labcal.portal.models import Notice
from labcal.portal.recall import send_recalls

NEWS_FOR = timedelta(days=3)  # so that setting up a mail server later sends no old news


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
    on_an_order = ItemCalibration.objects.filter(
        calibration__certificate__in=certificates, item__removal_reason=""
    )
    sent_at_dispatch = set(on_an_order.values_list("calibration", flat=True))
    for entry, pk in entries:
        certificate = certificates[pk]
        if entry.action != "issued":
            what = "is withdrawn"
        elif certificate.replaces:
            what = f"replaces {certificate.replaces}"
        elif certificate.session_id in sent_at_dispatch:
            continue
        else:
            what = "is ready"
        text = f"Certificate {certificate} for {certificate.item_name} {what}"
        yield News(f"entry {entry.pk}", certificate.customer_id, text, certificate.get_absolute_url())
        if (
            entry.action == "issued"
            and (old := certificate.replaces)
            and old.customer_id != certificate.customer_id
        ):
            yield News(
                f"entry {entry.pk} old",
                old.customer_id,
                f"Certificate {old} is superseded",
                old.get_absolute_url(),
            )


def mail_notice(job: Job, customer_id: int, text: str, path: str) -> None:
    mail.send(Customer.objects.get(pk=customer_id), text, f"{text}.", path)


def send_notices() -> None:
    if not settings.EMAIL_HOST:
        return
    owed = {news.key: news for news in _of_certificates() if news.customer_id}
    sent = Notice.objects.in_bulk(owed, field_name="key")
    for key, customer_id, text, path in (news for news in owed.values() if news.key not in sent):
        with transaction.atomic():
            if Notice.objects.get_or_create(key=key)[1]:
                mail.send_later(mail_notice, text, customer_id=customer_id, text=text, path=path)
    send_recalls()
