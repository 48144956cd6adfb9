"""What was typed at a test point, as a field's value in a request."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

from labcal.calibrations.cells import Cell
from labcal.calibrations.models import Reading
from labcal.calibrations.record import Earlier, ReadingRecord, SeriesRecord
from labcal.calibrations.selectors import by_cell
from procedures import screening
from procedures.catalog.declaration import Field, Kind
from procedures.gum import parse_input


class Incomplete(Exception):
    """The entries of a field make no value yet."""


def _earlier(reading: Any) -> Earlier:
    return {
        "text": reading.text,
        "by": reading.by,
        "at": f"{reading.entered_at:%Y-%m-%d %H:%M:%S} UTC",
    }


def reading_records(readings: Iterable[Reading], cells: Sequence[Cell]) -> list[ReadingRecord]:
    known = {(cell.field, cell.part): cell for cell in cells}
    records: list[ReadingRecord] = []
    for (field, part, row), (*earlier, last) in sorted(by_cell(readings).items(), key=lambda item: item[0]):
        if cell := known.get((field, part)):
            first, series = _earlier(last), known.get((field, ""))
            name = f"{series.label}: {cell.label}" if series and part else cell.label
            records.append(
                {
                    "text": last.text,
                    "by": first["by"],
                    "at": first["at"],
                    "id": last.pk,
                    "field": field,
                    "part": part,
                    "row": row,
                    "label": f"{cell.label} {row + 1}" if cell.repeated else name,
                    "value": last.value,
                    "unit": cell.unit,
                    "error": last.error,
                    "excluded": last.excluded,
                    "reason": last.reason,
                    "earlier": [_earlier(one) for one in earlier if one.text != last.text],
                    "flags": [],
                }
            )
    return records


def value_of(field: Field, cells: Sequence[Cell], records: Sequence[ReadingRecord]) -> Any:
    """None while nothing is entered."""
    entered = [one for one in records if one["field"] == field.name and one["text"]]
    if field.kind is Kind.GRID:  # excluding one reading excludes its cycle
        left_out = {one["row"] for one in entered if one["excluded"]}
        entered = [one for one in entered if one["row"] not in left_out]
    entered = [one for one in entered if not one["excluded"]]
    if wrong := next((one for one in entered if one["error"]), None):
        raise Incomplete(f"{wrong['label']}: {wrong['error']}")
    if not entered:
        return None
    if field.kind is Kind.GRID:
        return _grid(field, cells, entered)
    if field.kind is not Kind.SERIES:
        return float(entered[0]["value"])
    readings = [float(one["value"]) for one in entered if not one["part"]]
    summary = {one["part"]: float(one["value"]) for one in entered if one["part"]}
    if readings and summary:
        raise Incomplete(f"{field.label}: enter either readings, or their mean, s and n, not both.")
    if summary and len(summary) < 3:
        raise Incomplete(f"{field.label}: the mean, s and n are all needed.")
    if readings and len(readings) < field.fewest:
        raise Incomplete(f"{field.label}: at least {field.fewest} readings are needed.")
    return summary or ({"readings": readings} if len(readings) > 1 else {"value": readings[0]})


def _grid(
    field: Field, cells: Sequence[Cell], entered: Sequence[ReadingRecord]
) -> list[list[dict[str, float]]]:
    values = {(one["row"], one["part"]): float(one["value"]) for one in entered}
    rows = []
    for row in sorted({one["row"] for one in entered}):
        groups: dict[str, dict[str, float]] = {}
        for cell in cells:
            if (row, cell.part) not in values:
                raise Incomplete(f"{field.label}, row {row + 1}: “{cell.label}” is missing.")
            name, group = cell.part.split(".")
            groups.setdefault(group, {})[name] = values[row, cell.part]
        rows.append(list(groups.values()))
    return rows


def screen(
    field: Field, unit: str, records: Sequence[ReadingRecord], expected: float | None
) -> SeriesRecord | None:
    """Flags the doubtful readings in `records`, and sums the series up."""
    kept = [
        r for r in records if r["field"] == field.name and not r["part"] and r["value"] and not r["excluded"]
    ]
    if not (values := [float(one["value"]) for one in kept]):
        return None
    for index in screening.wrong_prefix(values, expected):
        kept[index]["flags"].append("Hundreds of times off: check the prefix and the decimal sign.")
    if (odd := screening.outlier(values)) is not None:
        kept[odd]["flags"].append("An outlier by Grubbs' test.")
    whole = parse_input({"readings": values} if len(values) > 1 else values[0], field.name)
    return {
        "field": field.name,
        "label": field.label,
        "unit": unit,
        "n": len(values),
        "mean": whole.value,
        "s": whole.u * math.sqrt(len(values)) if len(values) > 1 else None,
        "flags": ["The readings drift within the series."] if screening.drifts(values) else [],
    }
