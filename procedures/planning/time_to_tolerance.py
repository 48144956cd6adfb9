"""When an item's own drift will take one of its results to a tolerance limit."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import accumulate, pairwise
from statistics import fmean, linear_regression

from scipy import special

K = 2
HORIZON = 50 * 365  # days, beyond which a straight line says nothing


@dataclass(frozen=True)
class Calibrated:
    """The result at one point, in one calibration."""

    day: date
    as_found: float
    as_left: float  # the same, unless the item was adjusted
    u: float


@dataclass(frozen=True)
class Forecast:
    rate: float  # per day
    rate_U: float  # for about 95 %
    reaches_on: date | None  # None without a limit that the drift reaches within the horizon
    earliest_on: date | None  # with the last result and the rate each worse by its U

    @property
    def shows_drift(self) -> bool:
        return abs(self.rate) > self.rate_U


def without_adjustments(history: Sequence[Calibrated]) -> list[float]:
    """The results as they would stand had the item never been adjusted. The last is the one as left."""
    changes = [later.as_found - earlier.as_left for earlier, later in pairwise(history)]
    return list(accumulate(changes, initial=history[-1].as_left - sum(changes)))


def _rate(history: Sequence[Calibrated]) -> tuple[float, float]:
    """The drift per day, and its U: the larger of what the scatter and the results' own uncertainties give."""
    days = [calibrated.day.toordinal() for calibrated in history]
    values = without_adjustments(history)
    centre = fmean(days)
    level = fmean(values)
    xs = [day - centre for day in days]
    ys = [value - level for value in values]
    slope = linear_regression(xs, ys).slope
    spread = sum(x * x for x in xs)
    U = K * math.hypot(*(x * calibrated.u for x, calibrated in zip(xs, history, strict=True))) / spread
    dof = len(history) - 2
    if dof:
        variance = sum((y - slope * x) ** 2 for x, y in zip(xs, ys, strict=True)) / dof
        U = max(U, float(special.stdtrit(dof, 0.975)) * math.sqrt(variance / spread))
    return slope, U


def _reached(start: date, margin: float, speed: float) -> date | None:
    days = max(margin, 0) / speed
    return start + timedelta(math.floor(round(days, 6))) if days <= HORIZON else None


def forecast(history: Sequence[Calibrated], lower: float | None, upper: float | None) -> Forecast | None:
    """`history` is oldest first. None unless it spans two days or more."""
    if len({calibrated.day for calibrated in history}) < 2:
        return None
    rate, rate_U = _rate(history)
    last = history[-1]
    limit = upper if rate > 0 else lower
    if abs(rate) <= rate_U or limit is None:
        return Forecast(rate, rate_U, None, None)
    margin = limit - last.as_left if rate > 0 else last.as_left - limit
    return Forecast(
        rate,
        rate_U,
        _reached(last.day, margin, abs(rate)),
        _reached(last.day, margin - K * last.u, abs(rate) + rate_U),
    )
