"""Oscilloscopes write their settings to the left of the first readings, with an empty column between."""

from collections.abc import Iterable, Iterator

from labcal.importers import cells
from labcal.importers.cells import Kind
from labcal.importers.tables import Row, cell_at

_NARROWEST = 3  # a name, its value and the empty column


def width_of(head: list[Row]) -> int:
    """How many columns the settings take, with the empty one. It is 0 if the log has no such settings."""
    if not head:
        return 0
    first = head[0][1]
    last = head[-1][1]
    width = next((index for index, cell in enumerate(last) if cell), 0)
    if width < _NARROWEST or cells.kind_of(first[0]) is not Kind.TEXT:
        return 0
    has_a_gap = not any(cell_at(row, width - 1) for _, row in head)
    return width if has_a_gap and cells.number_in(cell_at(first, width)) else 0


def settings(head: list[Row], width: int) -> list[Row]:
    return [(line, list(filter(None, row[:width]))) for line, row in head if any(row[:width])]


def blanked(rows: Iterable[Row], width: int) -> Iterator[Row]:
    """Without the settings. The columns keep their numbers."""
    for line, row in rows:
        if len(row) > width:
            yield line, [""] * width + row[width:]
