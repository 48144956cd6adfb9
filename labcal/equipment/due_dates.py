"""When instruments fall due. The date is stored, so that lists can be filtered and sorted by it."""

from datetime import date

from django.db import transaction
from django.utils import timezone

from labcal.audit import services as audit
from labcal.equipment.models import Instrument
from labcal.equipment.register import register_on
from labcal.equipment.selectors import standards
from labcal.jobs.models import Job
from procedures.planning.due_dates import EarlierCertificate, earlier_certificates


def set_due_date(instrument: Instrument, due_on: date | None) -> None:
    Instrument.objects.filter(pk=instrument.pk).update(due_on=due_on)


def follow_owners_certificates(item: Instrument) -> None:
    """Its due date is that of its present owner's latest valid certificate, ours or from elsewhere."""
    ours = item.certificates.filter(status="valid", customer=item.customer_id)
    others = item.outside_certificates.filter(withdrawn=False, customer=item.customer_id)
    our_latest = ours.order_by("measured_on", "sequence").values_list("measured_on", "due_on").last()
    other_latest = others.order_by("calibrated_on", "id").values_list("calibrated_on", "due_on").last()
    candidates = [dates for dates in (our_latest, other_latest) if dates]  # on the same day, ours wins
    _, due_on = max(candidates, key=lambda dates: dates[0], default=(None, None))
    set_due_date(item, due_on)


def earlier_in_use(standard: Instrument) -> list[EarlierCertificate]:
    """Its certificates before the latest that a function in use still rests on."""
    certificates = standard.standard_certificates.filter(withdrawn=False)
    if certificates.count() < 2:
        return []
    discontinued = set(certificates.filter(discontinued=True).values_list("pk", flat=True))
    register = register_on(timezone.localdate(), [standard.pk])
    return [
        earlier
        for earlier in earlier_certificates(register, register.equipment[standard.pk])
        if earlier.certificate.id not in discontinued
    ]


def follow_certificates(standard: Instrument) -> None:
    """A standard falls due when the first of its functions in use does."""
    latest = standard.standard_certificates.filter(withdrawn=False).last()
    end_dates = [earlier.certificate.valid_until for earlier in earlier_in_use(standard)]
    if latest:
        end_dates.append(latest.valid_until)
    set_due_date(standard, min(filter(None, end_dates), default=None))


def follow_all_certificates(job: Job | None = None) -> None:
    """After an upgrade or a restore, since earlier versions followed only a standard's latest certificate."""
    for standard in standards().filter(standard_certificates__isnull=False).distinct():
        with transaction.atomic():
            follow_certificates(audit.lock(standard))
