"""Doubts about a series of readings. They are shown, and never remove a reading."""

import math
from collections.abc import Sequence
from statistics import correlation, fmean, median, stdev

from scipy import special

SIGNIFICANCE = 0.05


def outlier(values: Sequence[float]) -> int | None:
    """The index of the reading that fails Grubbs' two-sided test."""
    n = len(values)
    if len(set(values)) < 3:  # a flickering last digit is no outlier
        return None
    centre = fmean(values)
    index = max(range(n), key=lambda i: abs(values[i] - centre))
    t = special.stdtrit(n - 2, 1 - SIGNIFICANCE / (2 * n))
    critical = (n - 1) / math.sqrt(n) * math.sqrt(t * t / (n - 2 + t * t))
    return index if abs(values[index] - centre) > critical * stdev(values) else None


def drifts(values: Sequence[float]) -> bool:
    """Whether the readings rise or fall with their order, at 99 % by Student's t."""
    n = len(values)
    if n < 5 or len(set(values)) < 3:
        return False
    t = special.stdtrit(n - 2, 0.995)
    return bool(correlation(range(n), values) ** 2 > t * t / (n - 2 + t * t))


def wrong_prefix(values: Sequence[float], expected: float | None) -> list[int]:
    """The indices of readings hundreds of times off the expected value, or else off the median."""
    typical = abs(expected if expected is not None else median(values))
    if not typical:
        return []
    return [index for index, value in enumerate(values) if value and not 1 / 300 < abs(value) / typical < 300]
