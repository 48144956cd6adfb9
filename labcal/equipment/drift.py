"""A standard's history as a plot, with the drift that budgets take from it."""

from dataclasses import replace
from datetime import date
from decimal import Decimal
from typing import Any

from labcal.common.charts import Mark, Series, plot
from labcal.equipment.matching import NotInRegister, point_of
from labcal.equipment.models import CertifiedValue
from labcal.equipment.register import Register
from procedures import drift
from procedures.catalog.figures import Figure
from procedures.gum.units import convert

STEPS = 12


def _forecast(marks: list[Mark], days: list[date], figure: dict[str, Any], until: date) -> Series:
    if "half_width" in figure:
        band = [Mark(day, 0, figure["half_width"]) for day in (days[-1], until)]
        return Series("Limit of the drift", band, "band")
    numbers, band = [day.toordinal() for day in days], []
    for step in range(STEPS + 1):
        day = days[0] + (until - days[0]) * step // STEPS
        if fit := drift.trend(numbers, [mark.y for mark in marks], day.toordinal()):
            band.append(Mark(day, fit.value, 2 * fit.u))
    return Series("Fitted line ± 2u of a prediction", band, "band")


def drift_at(register: Register, row: CertifiedValue) -> dict[str, Any]:
    """For a value of the certificate in force: the `figure` that a budget gets, its `source`, and a `plot`."""
    standard, point = row.certificate.standard, point_of(row)
    if point.nominal is None and row.states != "value":  # a correction changes alike at any level
        point = replace(point, nominal=Decimal(0))
    try:
        history = register.changes_over_time(standard, point)
    except NotInRegister as gap:
        return {"row": row, "source": gap.message}
    marks = [
        Mark(day, change, float(convert(Decimal(one.U or one.limit), one.unit, row.unit, difference=True)))
        for day, change, one in history
    ]
    series = [Series("Certified, with U", marks)]
    try:
        found = register.figure(standard, Figure.DRIFT, point, row.unit)
    except NotInRegister:
        shown = {"source": f"Fewer than {drift.FEWEST} calibrations, and no drift limit is stated."}
    else:
        shown = {"source": found.source, "figure": found.value}
        until = max(register.on, row.certificate.valid_until or register.on)
        series.append(_forecast(marks, [day for day, *_ in history], found.value, until))
    label = ", ".join(filter(None, ["From the present value", row.unit]))
    picture = plot(series, title=f"History at {row}", y_label=label, width=560, height=240)
    return {"row": row, "plot": picture if len(marks) > 1 else "", **shown}
