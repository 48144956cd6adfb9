"""Turnaround, delivery on time, and how often each type is found out of tolerance."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import median

from django.utils import timezone

from labcal.certificates.models import Certificate
from labcal.common.dates import months_later
from labcal.instrument_types.models import InstrumentType, type_key
from labcal.orders.models import Item
from labcal.planning.as_found import Finding, findings


@dataclass(frozen=True)
class Delivery:
    days: int  # from receipt to dispatch
    on_time: bool | None  # none without a promised date


@dataclass(frozen=True)
class Period:
    """The items that were dispatched in it. It has at least one."""

    start: date
    items: int
    median_days: float
    longest_days: int
    promised: int
    on_time: int

    @property
    def on_time_share(self) -> float | None:
        return self.on_time / self.promised if self.promised else None


@dataclass(frozen=True)
class TypeRate:
    name: str
    type: int | None  # its id, if the maker and model are a type
    calibrations: int
    out_of_tolerance: int

    @property
    def share(self) -> float:
        return self.out_of_tolerance / self.calibrations


@dataclass(frozen=True)
class Performance:
    since: date
    whole: Period | None
    months: Sequence[Period]
    types: Sequence[TypeRate]  # the most often out of tolerance first
    undecided: int  # certificates that do not say how the item was found


def _period(start: date, deliveries: Sequence[Delivery]) -> Period:
    days = [delivery.days for delivery in deliveries]
    promises = [delivery.on_time for delivery in deliveries if delivery.on_time is not None]
    return Period(start, len(days), median(days), max(days), len(promises), sum(promises))


def _deliveries(since: date) -> dict[date, list[Delivery]]:
    """By the first day of their month."""
    dispatched = Item.objects.filter(dispatch__isnull=False, closed_on__gte=since).order_by("closed_on")
    months = defaultdict(list)
    for dispatched_on, received_on, return_by in dispatched.values_list(
        "closed_on", "order__received_on", "return_by"
    ):
        assert dispatched_on
        on_time = dispatched_on <= return_by if return_by else None
        months[dispatched_on.replace(day=1)].append(Delivery((dispatched_on - received_on).days, on_time))
    return months


def _type_rates(decided: Sequence[Finding]) -> list[TypeRate]:
    by_type = defaultdict(list)
    for finding in decided:
        by_type[type_key(finding.maker, finding.model)].append(finding)
    types = InstrumentType.objects.in_bulk(by_type, field_name="key")
    rates = []
    for key, of_type in by_type.items():
        out_of_tolerance = sum(not finding.in_tolerance for finding in of_type)
        if key in types:
            rates.append(TypeRate(str(types[key]), types[key].pk, len(of_type), out_of_tolerance))
        else:
            name = f"{of_type[0].maker} {of_type[0].model}".strip() or "Without a maker and model"
            rates.append(TypeRate(name, None, len(of_type), out_of_tolerance))
    return sorted(rates, key=lambda rate: (-rate.share, -rate.calibrations, rate.name))


def performance(months: int) -> Performance:
    """Of this calendar month and those before it."""
    since = months_later(timezone.localdate().replace(day=1), 1 - months)
    by_month = _deliveries(since)
    deliveries = [delivery for of_month in by_month.values() for delivery in of_month]
    as_found = list(findings(Certificate.objects.filter(measured_on__gte=since)))
    decided = [finding for finding in as_found if finding.in_tolerance is not None]
    return Performance(
        since,
        _period(since, deliveries) if deliveries else None,
        [_period(start, of_month) for start, of_month in by_month.items()],
        _type_rates(decided),
        len(as_found) - len(decided),
    )
