"""The tables and statements of a certificate, from its record."""

from decimal import Decimal
from typing import Any

from labcal.equipment.models import frequency_text
from procedures.gum.decimals import decimal
from procedures.gum.rounding import round_like, significant

MOST_COLUMNS = 6
FIGURE_SPACE = "\u2007"


def _coverage(result: dict[str, Any]) -> str:
    percent = 100 * result["coverage_probability"]
    return "over\u00a099\u00a0%" if percent >= 99.5 else f"about\u00a0{percent:.0f}\u00a0%"


def _plain(limit: float, U: float) -> str:
    """Without a power of ten, as the results beside it are."""
    number = Decimal(round_like(limit, significant(U, 3))) if U else decimal(limit)
    return f"{number.normalize():f}".replace("-", "−")


def _span(low: float | None, high: float | None, U: float) -> str:
    if low is None:
        return "none" if high is None else f"≤ {_plain(high, U)}"
    if high is None:
        return f"≥ {_plain(low, U)}"
    return f"±{_plain(high, U)}" if low == -high else f"{_plain(low, U)} to {_plain(high, U)}"


def _stack(rows: list[dict[str, str]], label: str) -> list[str]:
    """The headings in use, after putting cells under each other where the table would outgrow the page."""
    heads = [head for head in rows[0] if any(row[head] for row in rows)]
    for upper, lower in (("Nominal value", "Frequency"), (label, "Coverage"), ("Verdict", "State")):
        if len(heads) > MOST_COLUMNS and upper in heads and lower in heads:
            heads.remove(lower)
            for row in rows:
                row[upper] += f"\n{'coverage ' if lower == 'Coverage' else ''}{row[lower]}"
    return heads


def _cells(point: dict[str, Any], label: str, with_coverage: bool) -> dict[str, str]:
    result, unit = point["result"], point["unit"]
    span = point["range"] and f"{point['range']} {unit}"
    cells = {
        "Function and range": f"{point['function']}\n{span}".strip(),
        "Nominal value": point["nominal"] and f"{point['nominal']} {unit}".replace("-", "−"),
        "Frequency": frequency_text(point["frequency"]),
        "State": point["stage"].replace("-", " "),
        **{one["label"]: f"{one['text']} {one['unit']}".replace("-", "−") for one in point["shown"]},
        label: result["statement"],
        "Coverage": _coverage(result) if with_coverage else "",
    }
    decision = result.get("conformity")
    guarded = decision and decision["rule"] != "simple"
    cells["Tolerance"] = (
        f"{_span(decision['lower'], decision['upper'], 0)}\u00a0{result['unit']}" if decision else ""
    )
    cells["Verdict"] = decision["verdict"].replace("-", " ") if decision else ""
    if guarded:  # one column for both, or a meter's table outgrows the page
        cells["Tolerance"] += (
            f"\naccepted {_span(decision['accept_lower'], decision['accept_upper'], result['U'])}"
        )
    cells[label] += " *" if point["in_scope"] is False else " †" if result["floor_applied"] else ""
    return cells


def results(record: Any) -> dict[str, Any]:
    points = [point for point in record["points"] if point["result"] and point["result"]["statement"]]
    coverages = {_coverage(point["result"]) for point in points}
    tables = []
    for measurement in record["method"]["measurements"]:
        label, own = (
            measurement["result_label"],
            [p for p in points if p["measurement"] == measurement["key"]],
        )
        if rows := [_cells(point, label, len(coverages) > 1) for point in own]:
            heads = _stack(rows, label)
            # Blanks as wide as digits line the results up on the decimal sign.
            whole = [len(point["result"]["value_text"].partition(".")[0]) for point in own]
            for row, width in zip(rows, whole, strict=True):
                row[label] = FIGURE_SPACE * (max(whole) - width) + row[label]
            cells = [[(row[head], head == label) for head in heads] for row in rows]
            tables.append({"title": measurement["title"], "heads": heads, "rows": cells})
    return {
        "tables": tables,
        "coverage": coverages.pop() if len(coverages) == 1 else "",
        "outside_scope": any(point["in_scope"] is False for point in points),
        "accredited": not all(point["in_scope"] is False for point in points),
        "floor_applied": any(point["result"]["floor_applied"] for point in points),
    }
