"""What was typed at a test point, as a field's value in a request."""

import math
from collections.abc import Sequence

from procedures import screening
from procedures.calibration.cells import Cell, entry_label
from procedures.calibration.outcome import Series
from procedures.calibration.plan import Entry
from procedures.catalog.declaration import Field, Kind
from procedures.gum import parse_input
from procedures.problems import Cause, Unresolved

SUMMARY = ("mean", "s", "n")
Grid = list[list[dict[str, float]]]
Typed = float | str | dict[str, float] | dict[str, list[float]] | Grid


def typed_value(field: Field, cells: Sequence[Cell], entries: Sequence[Entry]) -> Typed | None:
    """None while nothing is entered."""
    by_part = {cell.part: cell for cell in cells}
    kept = [entry for entry in entries if entry.field == field.name and entry.part in by_part]
    if field.kind is Kind.GRID:  # excluding one reading excludes its cycle
        left_out = {entry.row for entry in kept if entry.excluded}
        kept = [entry for entry in kept if entry.row not in left_out]
    kept = [entry for entry in kept if not entry.excluded]
    for entry in kept:
        if entry.error:
            label = entry_label(field.label, by_part[entry.part], entry.row)
            raise Unresolved(Cause.UNREADABLE.of(label=label, error=entry.error))
    if not kept:
        return None
    if field.kind is Kind.GRID:
        return _grid(field, cells, kept)
    if field.kind is Kind.SERIES:
        return _series(field, kept)
    return kept[0].value if field.kind is Kind.CHOICE else float(kept[0].value)


def _series(field: Field, entries: Sequence[Entry]) -> dict[str, float] | dict[str, list[float]]:
    readings = [float(entry.value) for entry in entries if not entry.part]
    summary = {entry.part: float(entry.value) for entry in entries if entry.part}
    if readings and summary:
        raise Unresolved(Cause.READINGS_AND_SUMMARY.of(label=field.label))
    if summary:
        if len(summary) < len(SUMMARY):
            raise Unresolved(Cause.PART_OF_SUMMARY.of(label=field.label))
        return summary
    if len(readings) < field.fewest:
        raise Unresolved(Cause.TOO_FEW.of(label=field.label, fewest=field.fewest))
    return {"readings": readings} if len(readings) > 1 else {"value": readings[0]}


def _grid(field: Field, cells: Sequence[Cell], entries: Sequence[Entry]) -> Grid:
    values = {(entry.row, entry.part): float(entry.value) for entry in entries}
    rows = []
    for row in sorted({entry.row for entry in entries}):
        groups: dict[str, dict[str, float]] = {}
        for cell in cells:
            if (row, cell.part) not in values:
                raise Unresolved(Cause.EMPTY_CELL.of(label=field.label, row=row + 1, column=cell.label))
            name, group = cell.part.split(".")
            groups.setdefault(group, {})[name] = values[row, cell.part]
        rows.append(list(groups.values()))
    return rows


def screen(field: Field, unit: str, entries: Sequence[Entry], expected: float | None) -> Series | None:
    """`expected` is the level that the readings should lie near, where there is one."""
    kept = [
        entry
        for entry in entries
        if entry.field == field.name and not entry.part and entry.value and not entry.excluded
    ]
    values = [float(entry.value) for entry in kept]
    if not values:
        return None
    n = len(values)
    if n > 1:
        summary = parse_input({"readings": values}, field.name)
        s = summary.u * math.sqrt(n)
    else:
        summary = parse_input(values[0], field.name)
        s = None
    outlier = screening.outlier(values)
    return Series(
        field=field,
        unit=unit,
        n=n,
        mean=summary.value,
        s=s,
        drifts=screening.drifts(values),
        wrong_prefix=frozenset(kept[index].id for index in screening.wrong_prefix(values, expected)),
        outlier=None if outlier is None else kept[outlier].id,
    )
