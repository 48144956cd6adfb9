"""A suggested interval for a type, from how its instruments were found."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

from django.db.models import Q, QuerySet

from labcal.certificates.models import Certificate
from labcal.equipment.models import Instrument
from labcal.instrument_types.models import InstrumentType, type_key
from labcal.planning.as_found import Finding, findings
from labcal.planning.interruptions import Interruptions
from procedures.planning.intervals import (
    USUAL_CONFIDENCE,
    USUAL_TARGET,
    IntervalTest,
    bears_on,
    interval_test,
)

YEAR = 365


@dataclass(frozen=True)
class Observation:
    """A calibration that followed another of the same instrument."""

    finding: Finding
    elapsed: int  # days
    left_out_because: str


@dataclass(frozen=True)
class Suggestion:
    days: int  # the interval that is tested
    observations: list[Observation]  # the latest first
    test: IntervalTest | None  # none if no calibration bears on the interval

    @property
    def left_out(self) -> list[tuple[str, int]]:
        return Counter(
            seen.left_out_because for seen in self.observations if seen.left_out_because
        ).most_common()


def instruments_of(instrument_type: InstrumentType) -> QuerySet[Instrument]:
    """However their maker and model are spelt."""
    of_the_type = Q(pk=None)
    for maker, model in Instrument.objects.order_by().values_list("maker", "model").distinct():
        if type_key(maker, model) == instrument_type.key:
            of_the_type |= Q(maker=maker, model=model)
    return Instrument.objects.filter(of_the_type)


def usual_days(instruments: QuerySet[Instrument]) -> int:
    """The interval that most of them have, or else a year."""
    agreed = Counter(instruments.filter(interval_months__gt=0).values_list("interval_months", flat=True))
    months = min(agreed, key=lambda months: (-agreed[months], months or 0), default=None)
    return round(months * YEAR / 12) if months else YEAR


def _why_left_out(earlier: Finding, later: Finding, days: int, interruptions: Interruptions) -> str:
    if not earlier.left_fit:
        return "It had failed the time before"
    if interruptions.between(later.instrument, earlier.measured_on, later.measured_on):
        return "It was repaired, adjusted or calibrated elsewhere in between"
    if later.in_tolerance is None:
        return "The certificate states no conformity as found"
    if not bears_on(days, (later.measured_on - earlier.measured_on).days):
        return "It came after another interval"
    return ""


def _observations(instruments: QuerySet[Instrument], days: int) -> Iterator[Observation]:
    interruptions = Interruptions(instruments)
    for earlier, later in pairwise(findings(Certificate.objects.filter(instrument__in=instruments))):
        if earlier.instrument == later.instrument:
            elapsed = (later.measured_on - earlier.measured_on).days
            yield Observation(later, elapsed, _why_left_out(earlier, later, days, interruptions))


def suggest_interval(
    instrument_type: InstrumentType,
    *,
    days: int | None = None,
    target: float = USUAL_TARGET,
    confidence: float = USUAL_CONFIDENCE,
) -> Suggestion:
    instruments = instruments_of(instrument_type)
    days = days or usual_days(instruments)
    observations = sorted(
        _observations(instruments, days), key=lambda seen: seen.finding.measured_on, reverse=True
    )
    counted = [seen.finding.in_tolerance for seen in observations if not seen.left_out_because]
    if not counted:
        return Suggestion(days, observations, None)
    test = interval_test(days, counted.count(True), len(counted), target=target, confidence=confidence)
    return Suggestion(days, observations, test)
