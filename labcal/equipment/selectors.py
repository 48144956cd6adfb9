from datetime import timedelta
from typing import Any

from django.db.models import Case, OuterRef, Q, QuerySet, Subquery, TextChoices, Value, When
from django.utils import timezone

from labcal.accounts.models import Laboratory
from labcal.equipment.models import Event, Instrument

SOON = timedelta(days=60)


class Status(TextChoices):
    WITHDRAWN = "withdrawn"
    OVERDUE = "overdue"
    DUE_SOON = "due-soon", "Due soon"
    IN_SERVICE = "in-service", "In service"


def standards() -> QuerySet[Instrument]:
    return Instrument.objects.filter(customer=None).order_by("description", "id")


def _conditions() -> dict[str, Q]:
    """The first that holds today is the status."""
    today = timezone.localdate()
    latest = Event.objects.filter(kind__in=("withdrawn", "returned"), on__lte=today).order_by("-on", "-id")
    withdrawals = Event.objects.filter(
        kind="withdrawn", pk=Subquery(latest.filter(instrument=OuterRef("instrument")).values("pk")[:1])
    )
    overdue = Q(due_on__lt=today)
    if Laboratory.current().valid_to_month_end:
        overdue &= Q(due_on__lt=today.replace(day=1)) | Q(customer__isnull=False)
    return {
        Status.WITHDRAWN: Q(pk__in=withdrawals.values("instrument")),
        Status.OVERDUE: overdue,
        Status.DUE_SOON: Q(due_on__lte=today + SOON, due_on__gte=today.replace(day=1)),
    }


def with_status(instruments: QuerySet[Instrument]) -> QuerySet[Any]:
    cases = (When(condition, then=Value(status)) for status, condition in _conditions().items())
    return instruments.annotate(status=Case(*cases, default=Value(Status.IN_SERVICE)))


def in_status(instruments: QuerySet[Any], status: str) -> QuerySet[Any]:
    """By conditions that an index can serve, which the annotation is not."""
    for other, condition in _conditions().items():
        if other == status:
            return instruments.filter(condition).order_by("due_on", "id")
        instruments = instruments.exclude(condition)
    return instruments
