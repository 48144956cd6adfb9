from decimal import Decimal
from typing import Any

from django.db.models import QuerySet
from django.utils import timezone

from labcal.common.charts import Mark, Series, plot
from labcal.common.models import decimal_or_none
from labcal.equipment.matching import NotInRegister, WorkingPoint
from labcal.equipment.models import CertifiedValue, Instrument
from labcal.equipment.register import Register
from procedures.catalog.figures import Figure
from procedures.gum.units import convert


def standards() -> QuerySet[Instrument]:
    return Instrument.objects.filter(customer=None).order_by("description", "id")


def _in(unit: str, row: CertifiedValue) -> tuple[float, float]:
    value, spread = (
        float(convert(Decimal(text), row.unit, unit)) for text in (row.value, row.U or row.limit)
    )
    return value, spread


def drift_plots(standard: Instrument) -> list[dict[str, Any]]:
    """For each value of its present certificate: the history, and the drift that a budget gets today."""
    register, plots = Register(timezone.localdate()), []
    for row in (row for latest in register.history(standard)[-1:] for row in latest.values.all()):
        point = WorkingPoint(
            row.unit, decimal_or_none(row.nominal), decimal_or_none(row.frequency), None, row.function
        )
        history = register.values_over_time(standard, point)
        marks = [Mark(day, *_in(row.unit, one)) for day, one in history]
        if len(marks) > 1:
            try:
                found = register.figure(standard, Figure.DRIFT, point, row.unit)
            except NotInRegister as gap:
                drift: dict[str, Any] = {"source": gap.message}
            else:
                drift = {"source": found.source, **found.value}
            picture = plot(
                [Series("", marks, "joined")], title=f"History at {row}", y_label=row.unit, height=220
            )
            plots.append({"row": row, "plot": picture, **drift})
    return plots
