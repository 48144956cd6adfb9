"""How far a standard may have moved since its certificate: by its history, or by its stated limit."""

import math
from dataclasses import dataclass
from datetime import date
from statistics import fmean

from procedures.problems import Unresolved
from procedures.references import characteristics, trend, values
from procedures.references.resolved import Estimate, Resolved, Unused, Use, within

K = 2  # a change counts as shown where it exceeds U at this coverage factor
STATED = frozenset({"drift_limit"})


@dataclass(frozen=True)
class Calibrated:
    """One calibration of a standard. `change` is its value then, less its value on the latest certificate."""

    day: date
    change: float
    u: float


def history(use: Use, unit: str) -> list[Calibrated]:
    """One for each certificate that covers the point, oldest first."""
    values_by_day = []
    for certificate in use.register.history(use.instrument):
        try:
            value = values.value_in(certificate.values, use)
        except Unresolved:
            continue  # an old certificate with several values for the point shows nothing about it
        if value:
            values_by_day.append((certificate.calibrated_on, value.row))
    if not values_by_day:
        return []
    _, latest = values_by_day[-1]
    present = latest.true_value(use.at.level).to(unit)
    past = []
    for day, row in values_by_day:
        change = row.true_value(use.at.level).to(unit) - present
        if row.at.variant == latest.at.variant:  # a change from a 2-wire to a 4-wire value is no drift
            past.append(Calibrated(day, float(change), float(row.u.difference_in(unit))))
    return past


def _pairs(past: list[Calibrated], days: int) -> list[tuple[Calibrated, Calibrated]]:
    """Each calibration with those after it, up to the first that is at least `days` later."""
    pairs = []
    for index, earlier in enumerate(past):
        for later in past[index + 1 :]:
            pairs.append((earlier, later))
            if (later.day - earlier.day).days >= max(days, 1):
                break
    return pairs


def _least_visible(earlier: Calibrated, later: Calibrated) -> float:
    """The smallest change that the two calibrations could tell from their own uncertainty."""
    return K * math.hypot(earlier.u, later.u)


def fitted(past: list[Calibrated], day: date) -> trend.Trend | None:
    """The scatter about the line is never taken as smaller than the certificates' own uncertainty."""
    days = [calibrated.day.toordinal() for calibrated in past]
    least_s = math.sqrt(fmean(calibrated.u**2 for calibrated in past))
    return trend.trend(days, [calibrated.change for calibrated in past], day.toordinal(), least_s)


def _from_history(past: list[Calibrated], day: date) -> tuple[Estimate, str]:
    if line := fitted(past, day):
        return Estimate(line.value, line.u, dof=line.dof), f"Trend of {len(past)} calibrations, on {day}"
    pairs = _pairs(past, (day - past[-1].day).days)
    change = max(abs(later.change - earlier.change) for earlier, later in pairs)
    visible = max(_least_visible(earlier, later) for earlier, later in pairs)
    if change < visible:
        return within(visible), f"The least change that {len(past)} calibrations could show"
    return within(change), f"Largest change in {len(past)} calibrations; no significant trend"


def _from_stated_limit(use: Use, past: list[Calibrated], size: float) -> Resolved:
    stated = characteristics.number(use, "drift_limit")
    if stated is None:
        raise Unresolved(characteristics.missing(use, "drift_limit"))
    limit = float(stated) * size
    elapsed = (use.register.day - past[-1].day).days if past else 0
    beyond = []
    for earlier, later in _pairs(past, elapsed):
        change = abs(later.change - earlier.change)
        if change > limit + _least_visible(earlier, later):
            # A change that disproves the limit is taken to go on at its rate.
            days_between = max((later.day - earlier.day).days, 1)
            beyond.append(change * max(1, elapsed / days_between))
    if beyond:
        source = f"Fastest change in {len(past)} calibrations, which exceeds the stated drift limit"
        return Resolved(within(max(beyond)), source, read=STATED)
    return Resolved(within(limit), f"Stated drift limit of {use.instrument.name}", read=STATED)


def drift(use: Use, present: values.Value, unit: str) -> Resolved:
    """A history serves only if it is at least as long as the time since the last certificate."""
    past = history(use, unit)
    day = use.register.day
    has_enough = len({calibrated.day for calibrated in past}) >= trend.FEWEST
    if not has_enough or past[-1].day - past[0].day < day - past[-1].day:
        size = abs(float(present.row.true_value(use.at.level).to(unit)))
        return _from_stated_limit(use, past, size)
    estimate, source = _from_history(past, day)
    if present.found_later and use.instrument.found_later_includes_drift:
        estimate = Estimate(0, estimate.spread, estimate.k, estimate.dof)
    replaced = Unused("Stated drift limit", "The history of the standard takes its place.")
    is_stated = characteristics.number(use, "drift_limit") is not None
    return Resolved(estimate, source, read=STATED, unused=(replaced,) if is_stated else ())
