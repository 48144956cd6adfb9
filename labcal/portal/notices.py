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


def _certificate_id(entry: Entry) -> int:
    _, _, pk = entry.record.partition(":")
    return int(pk)


def _news_of(entry: Entry, certificate: Certificate, *, is_on_an_order: bool) -> Iterator[News]:
    replaced = certificate.replaces if entry.action == "issued" else None
    if entry.action != "issued":
        event = "is withdrawn"
    elif replaced:
        event = f"replaces {replaced}"
    elif is_on_an_order:
        return  # it goes with the mail of the dispatch
    else:
        event = "is ready"
    text = f"Certificate {certificate} for {certificate.item_name} {event}"
    yield News(f"entry {entry.pk}", certificate.customer_id, text, certificate.get_absolute_url())
    if replaced and replaced.customer_id != certificate.customer_id:
        # The first customer must learn nothing of the certificate that went to another.
        text = f"Certificate {replaced} is superseded"
        yield News(f"entry {entry.pk} old", replaced.customer_id, text, replaced.get_absolute_url())


def _recent_news() -> Iterator[News]:
    recent = Entry.objects.filter(
        at__gte=timezone.now() - NEWS_FOR,
        record_kind="certificate",
        action__in=("issued", "marked withdrawn"),
    )
    entries = list(recent.reverse().only("record", "action"))
    certificates = Certificate.objects.select_related("instrument", "replaces").in_bulk(
        [_certificate_id(entry) for entry in entries]
    )
    links = ItemCalibration.objects.filter(calibration__certificate__in=certificates, item__removal_reason="")
    on_an_order = set(links.values_list("calibration", flat=True))
    for entry in entries:
        certificate = certificates[_certificate_id(entry)]
        yield from _news_of(entry, certificate, is_on_an_order=certificate.session_id in on_an_order)


def mail_notice(job: Job, customer_id: int, text: str, path: str) -> None:
    mail.send(Customer.objects.get(pk=customer_id), text, f"{text}.", path)


def send_notices() -> None:
    if not settings.EMAIL_HOST:
        return
    owed = {news.key: news for news in _recent_news() if news.customer_id}
    sent = Notice.objects.in_bulk(owed, field_name="key")
    for news in owed.values():
        if news.key in sent:
            continue
        with transaction.atomic():
            if Notice.claim(news.key):
                mail.send_later(
                    mail_notice, news.text, customer_id=news.customer_id, text=news.text, path=news.path
                )
    send_recalls()
