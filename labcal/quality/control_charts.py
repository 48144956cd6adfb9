"""Intermediate checks on a chart of individuals."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean
from typing import NamedTuple

from labcal.common.charts import Level, Mark, Series, plot
from labcal.equipment.models import Instrument
from labcal.quality.models import Check

FEWEST_FOR_LIMITS = 5
SIGMAS_PER_MOVING_RANGE = 2.66  # three standard deviations, as 3 / d₂


class ControlLimits(NamedTuple):
    centre: float
    half_width: float


@dataclass(frozen=True)
class ControlChart:
    point: str
    rows: list[tuple[Check, bool | None]]  # each check, and whether it is out of control
    plot: str


def _limits(checks: Sequence[Check]) -> ControlLimits | None:
    """From all checks but the latest, so that it cannot widen the limits that it is judged by."""
    values = [float(check.value) for check in checks[:-1]]
    if len(values) < FEWEST_FOR_LIMITS:
        return None
    moving_range = fmean(abs(second - first) for first, second in pairwise(values))
    return ControlLimits(fmean(values), SIGMAS_PER_MOVING_RANGE * moving_range)


def _is_out_of_control(check: Check, limits: ControlLimits | None) -> bool | None:
    """None while there are neither limits nor a reference value to judge it by."""
    tests = []
    if limits:
        tests.append(abs(float(check.value) - limits.centre) > limits.half_width)
    if check.en is not None:
        tests.append(abs(check.en) > 1)
    return any(tests) if tests else None


def _chart(point: str, unit: str, checks: Sequence[Check]) -> ControlChart:
    limits = _limits(checks)
    levels = []
    if limits:
        centre, half_width = limits
        levels = [Level("+3σ", centre + half_width), Level("Mean", centre), Level("−3σ", centre - half_width)]
    rows = [(check, _is_out_of_control(check, limits)) for check in checks]
    marks = [
        Mark(check.on, float(check.value), float(check.U or 0), flagged=bool(is_out))
        for check, is_out in rows
    ]
    drawing = plot([Series("", marks, "joined")], title=f"Checks of {point}", y_label=unit, levels=levels)
    return ControlChart(point, rows, drawing)


def control_charts(standard: Instrument) -> list[ControlChart]:
    """One for the checks of each name and unit."""
    groups: dict[tuple[str, str], list[Check]] = {}
    for check in Check.objects.filter(standard=standard):
        groups.setdefault((check.point, check.unit), []).append(check)
    return [_chart(point, unit, checks) for (point, unit), checks in groups.items()]
