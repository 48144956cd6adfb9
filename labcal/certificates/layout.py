"""The tables of results on a certificate, from its record."""

from collections.abc import Callable, Iterator
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from typing import Any

from labcal.bench.presentation import STATES
from labcal.certificates.tables import FIGURE_SPACE, NO_BREAK, Column, aligned, fit_to_page
from labcal.certificates.wording import Wording
from labcal.equipment.models import frequency_text
from procedures.catalog.declaration import FUNCTIONAL_CHECK
from procedures.gum.decimals import decimal
from procedures.gum.rounding import significant
from procedures.references.quantity import Quantity, number_text

MOST_COLUMNS = 6
STACKABLE = (("Nominal value", "Frequency"), ("Verdict", "State"))


def coverage_of(result: Any) -> tuple[str, str]:
    """Its sign and percentage, in words that are true of this budget."""
    percent = 100 * result["coverage_probability"]
    return (">", f"99{NO_BREAK}%") if percent >= 99.5 else ("≈", f"{percent:.0f}{NO_BREAK}%")


def _span(low: float | None, high: float | None) -> str:
    def plain(limit: float) -> str:
        return number_text(decimal(limit))  # without a power of ten, as the results beside it are

    if low is None:
        return "—" if high is None else f"≤{NO_BREAK}{plain(high)}"
    if high is None:
        return f"≥{NO_BREAK}{plain(low)}"
    return f"±{plain(high)}" if low == -high else f"{plain(low)}{NO_BREAK}… {plain(high)}"


def tolerance_text(decision: Any) -> str:
    return _span(decision["lower"], decision["upper"])


def acceptance_text(result: Any) -> str:
    """Rounded inwards, one place beyond the result's, so that they accept exactly the values that were accepted."""
    decision, place = result["conformity"], significant(result["U"], 3)

    def inwards(limit: float | None, mode: str) -> float | None:
        return None if limit is None else float(decimal(limit).quantize(place, mode))

    return _span(
        inwards(decision["accept_lower"], ROUND_CEILING), inwards(decision["accept_upper"], ROUND_FLOOR)
    )


def _words(key: str, wording: Wording) -> str:
    return key and "\n".join(wording.both(key.replace("-", " ")))


def _states(points: list[tuple[int, Any]], wording: Wording) -> Column:
    states = {**STATES, "unaffected": "unaffected"}
    return Column(["State"], [_words(states[point["stage"]], wording) for _, point in points])


def _check_columns(points: list[tuple[int, Any]], wording: Wording) -> Iterator[Column]:
    yield Column(["Check"], [point["instruction"] for _, point in points])
    yield _states(points, wording)
    yield Column(["Outcome"], [_words(point["verdict"], wording) for _, point in points])


def _columns(
    points: list[tuple[int, Any]], label: str, wording: Wording, with_coverage: bool
) -> Iterator[Column]:
    def quantity(number: str, unit: str) -> str:
        return number and wording.number(f"{number}{NO_BREAK}{unit}".strip(NO_BREAK))

    def function(point: Any) -> str:
        name = "" if point["result_unit"] == "" else " / ".join(wording.both(point["function"]))
        span = Quantity(Decimal(point["range"]), point["unit"]).with_prefix() if point["range"] else ""
        return ", ".join(filter(None, [name, point["variant"], quantity(*str(span).partition(" ")[::2])]))

    def figures(head: str, text_of: Callable[[Any], str]) -> Column:
        return Column([head], aligned([text_of(point) for _, point in points]))

    def decided(text_of: Callable[[Any, Any], str]) -> Callable[[Any], str]:
        return lambda point: (
            text_of(found, point["result"]) if (found := point["result"].get("conformity")) else ""
        )

    yield Column(["Function and range"], [function(point) for _, point in points])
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
        accepted = decided(lambda _, result: quantity(acceptance_text(result), result["unit"]))
        limits.stack(figures("Acceptance limits", accepted))
    yield limits
    yield _states(points, wording)
    yield Column(["Verdict"], [_words(point["verdict"], wording) for _, point in points])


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
    numbered = [
        (number, point)
        for number, point in enumerate(record["points"], 1)
        if (point["result"]["statement"] if point["result"] else point["verdict"])
    ]
    points = [point for _, point in numbered if point["result"]]
    coverages = {coverage_of(point["result"]) for point in points}
    tables = []
    for measurement in record["method"]["measurements"]:
        if own := [
            (number, point) for number, point in numbered if point["measurement"] == measurement["key"]
        ]:
            if measurement["key"] == FUNCTIONAL_CHECK.key:
                columns = _fitted(list(_check_columns(own, wording)))
            else:
                columns = _fitted(
                    list(_columns(own, measurement["result_label"], wording, len(coverages) > 1))
                )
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
        "accredited": any(point["in_scope"] for point in points),
        "specifications": list(
            dict.fromkeys(p["specification"] for p in points if p["specification"] and p["verdict"])
        ),
        "has_checks": len(points) < len(numbered),
        "floor_applied": any(point["result"]["floor_applied"] for point in points),
    }
