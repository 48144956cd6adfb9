"""What pages and PDFs show of a record beyond its budgets."""

from collections.abc import Callable
from typing import Any

from labcal.calibrations.record import PointRecord, Record
from labcal.common.charts import Mark, Series, plot
from procedures.catalog.acdc_transfer import compare_equations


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
            level, stage = point["nominal"].replace(".", decimal_mark), say(point["stage"].replace("-", " "))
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


def comparison(point: PointRecord) -> dict[str, Any] | None:
    """The AC-DC equations side by side on the same readings."""
    if point["measurement"] != "acdc-transfer" or not point["result"]:
        return None
    found = compare_equations(point["data"], point["result_unit"])
    labels = dict.fromkeys(label for one in found for label in one.contributions)
    return {
        "equations": found,
        "rows": [(label, [one.contributions.get(label, 0.0) for one in found]) for label in labels],
    }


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
