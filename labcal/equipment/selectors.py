import json
from datetime import timedelta
from functools import lru_cache

from django.db.models import Case, OuterRef, Q, QuerySet, Subquery, TextChoices, Value, When
from django.utils import timezone

from labcal.accounts.models import Laboratory
from labcal.equipment.models import Event, Instrument, OwnSpecification, StandardCertificate
from labcal.importers.data_sheets import specification_rows
from procedures.references.data_sheet import DataSheet

SOON = timedelta(days=60)


class Status(TextChoices):
    WITHDRAWN = "withdrawn"
    OVERDUE = "overdue"
    IN_DOUBT = "in-doubt", "In doubt"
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
    in_force = StandardCertificate.objects.filter(withdrawn=False).order_by("-calibrated_on", "-id")
    doubted = in_force.filter(
        doubted_because_of__isnull=False,
        pk=Subquery(in_force.filter(standard=OuterRef("standard")).values("pk")[:1]),
    )
    overdue = Q(due_on__lt=today)
    if Laboratory.current().valid_to_month_end:
        overdue &= Q(due_on__lt=today.replace(day=1)) | Q(customer__isnull=False)
    return {
        Status.WITHDRAWN: Q(pk__in=withdrawals.values("instrument")),
        Status.OVERDUE: overdue,
        Status.IN_DOUBT: Q(pk__in=doubted.values("standard")),
        Status.DUE_SOON: Q(due_on__lte=today + SOON, due_on__gte=today.replace(day=1)),
    }


def with_status(instruments: QuerySet[Instrument]) -> QuerySet[Instrument]:
    """Each with its `status`."""
    cases = (When(condition, then=Value(status)) for status, condition in _conditions().items())
    return instruments.annotate(status=Case(*cases, default=Value(Status.IN_SERVICE)))


def in_status(instruments: QuerySet[Instrument], status: str) -> QuerySet[Instrument]:
    """Filters by the conditions themselves, since no index could serve a filter on `with_status`."""
    for other, condition in _conditions().items():
        if other == status:
            return instruments.filter(condition).order_by("due_on", "id")
        instruments = instruments.exclude(condition)
    return instruments


def own_data_sheet(own: OwnSpecification) -> DataSheet:
    return _own_data_sheet(own.source, json.dumps(own.rows, sort_keys=True), own.limits_to_resolution)


@lru_cache(maxsize=256)
def _own_data_sheet(source: str, rows: str, limits_to_resolution: bool) -> DataSheet:
    return DataSheet(source, specification_rows(json.loads(rows)), limits_to_resolution)
