"""What a standard's history says about its value on a later day."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, linear_regression

from scipy import special

FEWEST = 3


@dataclass(frozen=True)
class Trend:
    """The fitted value on the day, with the standard uncertainty of that prediction."""

    value: float
    u: float
    dof: int


def largest_change(values: Sequence[float]) -> float:
    return max(abs(later - earlier) for earlier, later in pairwise(values))


def trend(days: Sequence[int], values: Sequence[float], day: int, least_s: float = 0) -> Trend | None:
    """None unless the slope of a straight line differs from zero at 95 % by Student's t.

    The scatter about the line counts as `least_s` where it is smaller.
    """
    if len(set(days)) < FEWEST:
        return None
    centre = fmean(days)
    level = fmean(values)
    xs = [calibrated_on - centre for calibrated_on in days]
    ys = [value - level for value in values]
    slope = linear_regression(xs, ys).slope
    dof = len(xs) - 2
    s = math.sqrt(sum((y - slope * x) ** 2 for x, y in zip(xs, ys, strict=True)) / dof)
    s = max(s, least_s)
    spread = sum(x * x for x in xs)
    if abs(slope) * math.sqrt(spread) <= special.stdtrit(dof, 0.975) * s:
        return None
    ahead = day - centre
    return Trend(level + slope * ahead, s * math.sqrt(1 + 1 / len(xs) + ahead**2 / spread), dof)
