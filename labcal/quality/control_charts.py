"""Intermediate checks on a chart of individuals."""

from itertools import pairwise
from statistics import fmean
from typing import Any

from labcal.common.charts import Level, Mark, Series, plot
from labcal.equipment.models import Instrument
from labcal.quality.models import Check

FEWEST_FOR_LIMITS = 5
SIGMAS_PER_MOVING_RANGE = 2.66  # three standard deviations, as 3 / d₂


def control_charts(standard: Instrument) -> list[dict[str, Any]]:
    """The limits come from all checks but the latest, which so cannot widen them."""
    groups: dict[tuple[str, str], list[Check]] = {}
    for check in Check.objects.filter(standard=standard):
        groups.setdefault((check.point, check.unit), []).append(check)
    charts = []
    for (point, unit), checks in groups.items():
        base = [float(check.value) for check in checks[:-1]]
        centre, reach, levels = 0.0, float("inf"), []
        if len(base) >= FEWEST_FOR_LIMITS:
            centre, reach = (
                fmean(base),
                SIGMAS_PER_MOVING_RANGE * fmean(abs(b - a) for a, b in pairwise(base)),
            )
            levels = [Level("+3σ", centre + reach), Level("Mean", centre), Level("−3σ", centre - reach)]
        rows = [(c, abs(float(c.value) - centre) > reach or abs(c.en or 0) > 1) for c in checks]
        marks = [Mark(c.on, float(c.value), float(c.U or 0), flagged=out) for c, out in rows]
        charts.append(
            {
                "point": point,
                "rows": rows,
                "plot": plot(
                    [Series("", marks, "joined")], title=f"Checks of {point}", y_label=unit, levels=levels
                ),
            }
        )
    return charts
