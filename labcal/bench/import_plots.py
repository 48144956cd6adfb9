"""Plots for the previews of a logger's file and of a sweep."""

from dataclasses import dataclass
from datetime import datetime

from django.utils.safestring import SafeString

from labcal.calibrations.models import Session
from labcal.calibrations.selectors import procedure_of
from labcal.calibrations.services.imports import LoggedConditions
from labcal.common.charts import Level, Mark, Series, plot
from labcal.importers.climate import Condition
from labcal.importers.touchstone import Sweep
from procedures.catalog import declaration
from procedures.gum.units import convert

_MOST_DOTS = 100
_SLICES = 300


@dataclass(frozen=True)
class ShownCondition:
    label: str
    logged: Condition
    limits: str
    is_within_limits: bool
    plot: SafeString


def shown_conditions(session: Session, read: LoggedConditions) -> list[ShownCondition]:
    return [
        _shown(declared, logged, read.start, read.end)
        for declared in procedure_of(session).conditions
        if (logged := read.climate.conditions.get(declared.name))
    ]


def _shown(
    declared: declaration.Condition, logged: Condition, start: datetime, end: datetime
) -> ShownCondition:
    marks = [Mark((moment - start).total_seconds() / 60, value) for moment, value in sorted(logged.records)]
    levels = []
    if declared.nominal is not None and declared.tolerance is not None:
        ends = {
            "Lower limit": declared.nominal - declared.tolerance,
            "Upper limit": declared.nominal + declared.tolerance,
        }
        levels = [
            Level(label, float(convert(limit, declared.unit, logged.unit))) for label, limit in ends.items()
        ]
    drawn = plot(
        [_line(marks)],
        title=f"{declared.label} from {start:%H:%M} to {end:%H:%M}",
        x_label=f"Minutes after {start:%H:%M}",
        y_label=f"{declared.label} ({logged.unit})",
        levels=levels,
        height=220,
    )
    extremes = (convert(value, logged.unit, declared.unit) for value in (logged.lowest, logged.highest))
    return ShownCondition(declared.label, logged, declared.limits, all(map(declared.admits, extremes)), drawn)


def sweep_plot(sweep: Sweep) -> SafeString:
    marks = [Mark(float(point.frequency) / 1e9, point.magnitude) for point in sweep.points]
    return plot(
        [_line(marks)], title="|Γ| over frequency", x_label="Frequency (GHz)", y_label="|Γ|", height=220
    )


def _line(marks: list[Mark]) -> Series:
    """Of many marks, only the lowest and highest of each slice are drawn, so that no extreme is lost."""
    if len(marks) <= _MOST_DOTS:
        return Series("", marks, "joined")
    size = len(marks) // _SLICES + 1
    kept = []
    for start in range(0, len(marks), size):
        ranked = sorted(range(start, min(start + size, len(marks))), key=lambda index: marks[index].y)
        kept += [marks[index] for index in sorted({ranked[0], ranked[-1]})]
    return Series("", kept, "line")
