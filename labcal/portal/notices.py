"""Mail to customers about their certificates and agreed due dates."""

import logging
from collections.abc import Iterator
from datetime import timedelta

from django.conf import settings
from django.core.mail import send_mail
from django.utils import timezone

from labcal.accounts.models import Customer, Laboratory
from labcal.audit.models import Entry
from labcal.certificates.models import Certificate
from labcal.equipment.models import Instrument
from labcal.portal.models import Notice

logger = logging.getLogger("labcal.notices")
TRIED_FOR = timedelta(days=3)  # so that setting up a mail server later sends no old news
DUE_AHEAD = timedelta(days=30)


def _owed() -> Iterator[tuple[str, Customer | None, str]]:
    recent = Entry.objects.filter(
        at__gte=timezone.now() - TRIED_FOR,
        record_kind="certificate",
        action__in=("issued", "marked withdrawn"),
    )
    for entry in recent.reverse():
        found = Certificate.objects.get(pk=entry.record.partition(":")[2])
        news = (
            "is withdrawn"
            if entry.action != "issued"
            else f"replaces {found.replaces}"
            if found.replaces
            else "is ready"
        )
        yield f"entry {entry.pk}", found.customer, f"Certificate {found} for {found.instrument} {news}"
    today = timezone.localdate()
    for item in Instrument.objects.filter(due_on__range=(today, today + DUE_AHEAD)).select_related(
        "customer"
    ):
        yield f"due {item.pk} {item.due_on}", item.customer, f"{item} is due for calibration on {item.due_on}"


def send_notices() -> None:
    if not settings.EMAIL_HOST:
        return
    laboratory = Laboratory.current()
    for key, customer, news in _owed():
        if customer is None or Notice.objects.filter(key=key).exists():
            continue
        addresses = sorted(
            {customer.email, *customer.users.filter(is_active=True).values_list("email", flat=True)} - {""}
        )
        try:
            send_mail(
                " ".join(news.split()),
                f"{news}.\n\n{laboratory}\n{laboratory.public_address}\n",
                None,
                addresses,
            )
        except OSError:
            logger.exception("A notice could not be sent, and will be tried again")
        else:
            Notice.objects.get_or_create(key=key)
