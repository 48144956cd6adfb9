"""What pages and PDFs show of a record beyond its budgets."""

from collections.abc import Callable, Iterable
from typing import Any

from labcal.calibrations.models import Session
from labcal.calibrations.record import PointRecord, Record
from labcal.calibrations.selectors import procedure_of
from labcal.common.charts import Mark, Series, plot
from labcal.common.errors import Refused
from procedures.catalog.declaration import Detail

# A point's stage as certificates word it. A plot has no need to set the unaffected points apart.
STATES = {
    "": "",
    "as-found": "as found",
    "interim": "between adjustments",
    "as-left": "as left",
    "unaffected": "",
}


def sweeps(record: Record, say: Callable[[str], str] = str, decimal_mark: str = ".") -> list[Any]:
    """A plot for each measurement that was made at three or more frequencies. `say` translates."""
    plots = []
    for measurement in record["method"]["measurements"]:
        points = [
            p
            for p in record["points"]
            if p["measurement"] == measurement["key"] and p["frequency"] and p["result"]
        ]
        if len({p["frequency"] for p in points}) < 3 or len({p["result_unit"] for p in points}) > 1:
            continue
        lines: dict[str, list[Mark]] = {}
        for point in sorted(points, key=lambda p: float(p["frequency"])):
            result: Any = point["result"]
            level, stage = point["nominal"].replace(".", decimal_mark), say(STATES[point["stage"]])
            name = f"{level} {point['unit']} {stage}".strip()
            lines.setdefault(name, []).append(Mark(float(point["frequency"]), result["value"], result["U"]))
        if len(lines) <= 4:
            label = ", ".join(filter(None, [say(measurement["result_label"]), points[0]["result_unit"]]))
            series = [Series(name, marks, "joined") for name, marks in lines.items()]
            plots.append(
                plot(
                    series,
                    title=f"{label} over frequency",
                    x_label=f"{say('Frequency')}, Hz",
                    decimal_mark=decimal_mark,
                    y_label=label,
                    log_x=True,
                    height=230,
                )
            )
    return plots


def details(session: Session, points: Iterable[PointRecord]) -> list[Detail | None]:
    """For each point, the table that its procedure shows beside the budget, if any."""
    try:
        procedure = procedure_of(session)
    except Refused:  # a frozen record stays readable without its procedure
        return [None for _ in points]
    tables = []
    for point in points:
        detail = procedure.measurement(point["measurement"]).detail
        tables.append(detail(point["data"], point["result_unit"]) if detail and point["result"] else None)
    return tables


def run_chart(point: PointRecord, field: str) -> Any:
    kept = [
        r
        for r in point["readings"]
        if r["field"] == field and not r["part"] and r["value"] and not r["excluded"]
    ]
    marks = [Mark(r["row"] + 1, float(r["value"]), flagged=bool(r["flags"])) for r in kept]
    return (
        plot([Series("", marks, "joined")], title="The readings in order", width=300, height=84)
        if len(marks) > 2
        else ""
    )
