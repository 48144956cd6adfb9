"""A suggested interval for a type, from how its instruments were found."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import timedelta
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
ONE_VISIT = timedelta(days=7)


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
        reasons = (observation.left_out_because for observation in self.observations)
        return Counter(filter(None, reasons)).most_common()


def instruments_of(instrument_type: InstrumentType) -> QuerySet[Instrument]:
    """All of this type, however their maker and model are spelt."""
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


def _visits(certified: Iterable[Finding]) -> list[list[Finding]]:
    """An instrument's certificates that are only days apart, such as by two procedures, are one calibration."""
    visits: list[list[Finding]] = []
    for finding in certified:
        last = visits[-1][-1] if visits else None
        if (
            last
            and last.instrument == finding.instrument
            and finding.measured_on - last.measured_on <= ONE_VISIT
        ):
            visits[-1].append(finding)
        else:
            visits.append([finding])
    return visits


def _observation(
    earlier: Sequence[Finding], later: Sequence[Finding], days: int, interruptions: Interruptions
) -> Observation:
    """The later visit counts as out of tolerance if any of its certificates found it so."""
    worst = min(later, key=lambda finding: (False, True, None).index(finding.in_tolerance))
    left_on = earlier[-1].measured_on
    elapsed = (later[0].measured_on - left_on).days
    adjusts = any(finding.adjusted for finding in later)
    if not all(finding.left_fit for finding in earlier):
        reason = "It had failed the time before"
    elif interruptions.between(worst.instrument, left_on, worst.measured_on, later_adjusts=adjusts):
        reason = "It was repaired, adjusted or calibrated elsewhere in between"
    elif worst.in_tolerance is None:
        reason = "The certificate states no conformity as found"
    elif not bears_on(days, elapsed):
        reason = "It came after another interval"
    else:
        reason = ""
    return Observation(worst, elapsed, reason)


def _observations(instruments: QuerySet[Instrument], days: int) -> Iterator[Observation]:
    interruptions = Interruptions(instruments)
    visits = _visits(findings(Certificate.objects.filter(instrument__in=instruments)))
    for earlier, later in pairwise(visits):
        if earlier[0].instrument == later[0].instrument:
            yield _observation(earlier, later, days, interruptions)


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
        _observations(instruments, days),
        key=lambda observation: observation.finding.measured_on,
        reverse=True,
    )
    counted = [
        observation.finding.in_tolerance for observation in observations if not observation.left_out_because
    ]
    if not counted:
        return Suggestion(days, observations, None)
    test = interval_test(days, counted.count(True), len(counted), target=target, confidence=confidence)
    return Suggestion(days, observations, test)
