"""What pages and PDFs show of a record beyond its budgets."""

from collections.abc import Callable, Iterable
from decimal import Decimal

from django.utils.safestring import SafeString

from labcal.calibrations.models import Session
from labcal.calibrations.notation import figures_of, with_prefix
from labcal.calibrations.places import function_of
from labcal.calibrations.record import PointRecord, Record
from labcal.calibrations.selectors import procedure_of
from labcal.common.charts import Mark, Series, plot
from labcal.common.errors import Refused
from procedures.catalog.declaration import Detail
from procedures.references.quantity import Quantity

FEWEST_FREQUENCIES = 3  # at one level, for a sweep
ALWAYS_A_SWEEP = 5  # frequencies, however many other points there are
MOST_LINES = 4  # in one plot
STAGES = {"as-found": "as found", "interim": "between adjustments", "as-left": "as left"}


def _sweep(
    title: str, lines: dict[str, list[PointRecord]], say: Callable[[str], str], decimal_mark: str
) -> SafeString:
    """In the unit that the table gives the first point."""
    unit = figures_of(next(iter(lines.values()))[0]).unit

    def mark(point: PointRecord) -> Mark:
        assert point["result"]
        factor = float(Quantity(Decimal(1), point["result_unit"]).difference_in(unit))
        return Mark(
            float(point["frequency"]), point["result"]["value"] * factor, point["result"]["U"] * factor
        )

    label = ", ".join(filter(None, (title, unit)))
    return plot(
        [Series(name, list(map(mark, points)), "joined") for name, points in lines.items()],
        title=f"{label} over frequency",
        x_label=f"{say('Frequency')}, Hz",
        decimal_mark=decimal_mark,
        y_label=label,
        log_x=True,
        always_keyed=True,
        height=230,
    )


def _swept(lines: dict[str, list[PointRecord]]) -> list[str]:
    """The names of the levels that were swept. A few spot frequencies among many other points are no sweep."""
    counts = {name: len({point["frequency"] for point in points}) for name, points in lines.items()}
    swept = [name for name, count in counts.items() if count >= FEWEST_FREQUENCIES]
    are_most = 2 * sum(counts[name] for name in swept) >= sum(counts.values())
    return swept if are_most or max(counts.values()) >= ALWAYS_A_SWEEP else []


def sweeps(record: Record, say: Callable[[str], str] = str, decimal_mark: str = ".") -> list[SafeString]:
    """Plots of the levels that were swept in frequency. `say` translates."""
    labels = {
        measurement["key"]: measurement["result_label"] for measurement in record["method"]["measurements"]
    }
    measured = [point for point in record["points"] if point["frequency"] and point["result"]]
    by_function: dict[tuple[str, str], dict[str, list[PointRecord]]] = {}
    for point in sorted(measured, key=lambda point: float(point["frequency"])):
        level = with_prefix(point["nominal"], point["unit"]).replace(".", decimal_mark)
        stage = say(STAGES[point["stage"]]) if point["stage"] in STAGES else ""
        name = ", ".join(filter(None, (level, point["variant"], stage)))
        lines = by_function.setdefault((point["measurement"], function_of(point)), {})
        lines.setdefault(name, []).append(point)
    plots = []
    for (key, function), lines in by_function.items():
        swept = _swept(lines)
        is_one_of_several = sum(key == other for other, _ in by_function) > 1
        title = f"{say(function)}: {say(labels[key])}" if is_one_of_several else say(labels[key])
        for start in range(0, len(swept), MOST_LINES):
            in_this_plot = {name: lines[name] for name in swept[start : start + MOST_LINES]}
            plots.append(_sweep(title, in_this_plot, say, decimal_mark))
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


def run_chart(point: PointRecord, field: str) -> SafeString:
    marks = [
        Mark(reading["row"] + 1, float(reading["value"]), flagged=bool(reading["flags"]))
        for reading in point["readings"]
        if reading["field"] == field and not reading["part"] and reading["value"] and not reading["excluded"]
    ]
    if len(marks) < 3:
        return SafeString()
    return plot([Series("", marks, "joined")], title="The readings in order", width=300, height=84)
