"""The tables of results on a certificate, from its record."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

from labcal.certificates.tables import FIGURE_SPACE, NO_BREAK, Column, aligned, fit_to_page
from labcal.certificates.wording import Wording
from labcal.equipment.models import frequency_text
from procedures.gum.decimals import decimal
from procedures.gum.rounding import round_like, significant

MOST_COLUMNS = 6
STACKABLE = (("Nominal value", "Frequency"), ("Verdict", "State"))


def coverage_of(result: Any) -> tuple[str, str]:
    """Its sign and percentage, in words that are true of this budget."""
    percent = 100 * result["coverage_probability"]
    return (">", f"99{NO_BREAK}%") if percent >= 99.5 else ("≈", f"{percent:.0f}{NO_BREAK}%")


def _span(low: float | None, high: float | None, U: float = 0) -> str:
    def plain(limit: float) -> str:
        number = Decimal(round_like(limit, significant(U, 3))) if U else decimal(limit)
        return f"{number.normalize():f}"  # without a power of ten, as the results beside it are

    if low is None:
        return "—" if high is None else f"≤{NO_BREAK}{plain(high)}"
    if high is None:
        return f"≥{NO_BREAK}{plain(low)}"
    return f"±{plain(high)}" if low == -high else f"{plain(low)}{NO_BREAK}… {plain(high)}"


def tolerance_text(decision: Any) -> str:
    return _span(decision["lower"], decision["upper"])


def _columns(
    points: list[tuple[int, Any]], label: str, wording: Wording, with_coverage: bool
) -> Iterator[Column]:
    def quantity(number: str, unit: str) -> str:
        return number and wording.number(f"{number}{NO_BREAK}{unit}".strip(NO_BREAK))

    def words(key: str) -> str:
        return key and "\n".join(wording.both(key.replace("-", " ")))

    def figures(head: str, text_of: Callable[[Any], str]) -> Column:
        return Column([head], aligned([text_of(point) for _, point in points]))

    def decided(text_of: Callable[[Any, Any], str]) -> Callable[[Any], str]:
        return lambda point: (
            text_of(found, point["result"]) if (found := point["result"].get("conformity")) else ""
        )

    yield Column(
        ["Function and range"],
        [", ".join(filter(None, [p["function"], quantity(p["range"], p["unit"])])) for _, p in points],
    )
    yield figures("Nominal value", lambda point: quantity(point["nominal"], point["unit"]))
    yield figures(
        "Frequency", lambda point: quantity(*frequency_text(point["frequency"]).partition(" ")[::2])
    )
    for head in dict.fromkeys(one["label"] for _, point in points for one in point["shown"]):
        shown = [
            [quantity(one["text"], one["unit"]) for one in p["shown"] if one["label"] == head]
            for _, p in points
        ]
        yield Column([head], aligned(["".join(texts) for texts in shown]))
    results = figures(label, lambda point: wording.number(point["result"]["statement"]))
    for index, (_, point) in enumerate(points):
        mark = " *" if point["in_scope"] is False else " †" if point["result"]["floor_applied"] else ""
        coverage = "\n{}p {} {}".format(FIGURE_SPACE, *coverage_of(point["result"])) if with_coverage else ""
        results.cells[index] += mark + coverage
    results.css = "result"
    yield results
    limits = figures(
        "Tolerance", decided(lambda found, result: quantity(tolerance_text(found), result["unit"]))
    )
    if any(point["result"].get("conformity", {}).get("rule", "simple") != "simple" for _, point in points):
        accepted = decided(
            lambda found, result: quantity(
                _span(found["accept_lower"], found["accept_upper"], result["U"]), result["unit"]
            )
        )
        limits.stack(figures("Acceptance limits", accepted))
    yield limits
    yield Column(["State"], [words(point["stage"]) for _, point in points])
    yield Column(
        ["Verdict"], [decided(lambda found, _: words(found["verdict"]))(point) for _, point in points]
    )


def _fitted(columns: list[Column]) -> list[Column]:
    """Those in use, with some put under others where the table would outgrow the page."""
    used = [column for column in columns if any(column.cells)]
    named = {column.heads[0]: column for column in used if column.css != "result"}
    for upper, lower in STACKABLE:
        if len(used) > MOST_COLUMNS and upper in named and lower in named:
            named[upper].stack(named[lower])
            used.remove(named[lower])
    return used


def results(record: Any, wording: Wording) -> dict[str, Any]:
    numbered = [(n, p) for n, p in enumerate(record["points"], 1) if p["result"] and p["result"]["statement"]]
    points = [point for _, point in numbered]
    coverages = {coverage_of(point["result"]) for point in points}
    tables = []
    for measurement in record["method"]["measurements"]:
        if own := [
            (number, point) for number, point in numbered if point["measurement"] == measurement["key"]
        ]:
            columns = _fitted(list(_columns(own, measurement["result_label"], wording, len(coverages) > 1)))
            if record["verdict"] and len(points) > 1:  # the plot goes by these numbers
                columns.insert(0, Column(["No."], aligned([str(number) for number, _ in own])))
            rows = zip(*([(text, column.css) for text in column.cells] for column in columns), strict=True)
            tables.append(
                {
                    "title": measurement["title"],
                    "columns": columns,
                    "rows": list(rows),
                    "size": fit_to_page(columns, wording),
                }
            )
    return {
        "tables": tables,
        "coverage": coverages.pop() if len(coverages) == 1 else None,
        "outside_scope": any(point["in_scope"] is False for point in points),
        "accredited": not all(point["in_scope"] is False for point in points),
        "floor_applied": any(point["result"]["floor_applied"] for point in points),
    }
