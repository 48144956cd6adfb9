"""What pages and PDFs show of a record beyond its budgets."""

from typing import Any

from labcal.calibrations.record import PointRecord, Record
from labcal.common.charts import Level, Mark, Series, plot
from procedures.catalog.acdc_transfer import compare_equations


def sweeps(record: Record) -> list[Any]:
    """A plot for each measurement that was made at three or more frequencies."""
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
            name = f"{point['nominal']} {point['unit']} {point['stage']}".strip()
            lines.setdefault(name, []).append(Mark(float(point["frequency"]), result["value"], result["U"]))
        if len(lines) <= 4:
            label = ", ".join(filter(None, [measurement["result_label"], points[0]["result_unit"]]))
            series = [Series(name, marks, "joined") for name, marks in lines.items()]
            plots.append(
                plot(
                    series,
                    title=f"{label} over frequency",
                    x_label="Frequency, Hz",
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


def tolerance_plot(record: Record) -> Any:
    """Every result that has two limits, with its U, on a scale where they are ± 100 %."""
    marks = []
    for number, point in enumerate(record["points"], 1):
        result: Any = point["result"] or {}
        decision = result.get("conformity", {})
        if None not in (low := decision.get("lower"), high := decision.get("upper")):
            scale = 200 / (high - low)
            marks.append(
                Mark(
                    number,
                    (result["value"] - (low + high) / 2) * scale,
                    result["U"] * scale,
                    "fail" in decision["verdict"],
                )
            )
    if len(marks) < 5:  # fewer are read faster from the table
        return ""
    levels = [Level("Upper limit", 100), Level("Lower limit", -100)]
    return plot(
        [Series("", marks)],
        title="Results against their tolerance",
        x_label="Point",
        y_label="% of the tolerance",
        levels=levels,
        height=230,
    )
