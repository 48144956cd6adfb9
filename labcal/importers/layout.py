"""A log as a preamble, a heading and columns of data."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile, islice

from labcal.importers import cells, headings, replies
from labcal.importers.cells import Kind
from labcal.importers.columns import Column, is_bookkeeping, is_climate
from labcal.importers.first_row import first_data_row
from labcal.importers.heading_rows import Heading, find_heading, unit_of_the_file
from labcal.importers.shapes import LABVIEW_END, Shape, fits, is_comment, shape_of
from labcal.importers.tables import Row, Table, cell_at, check_width
from labcal.importers.unit_columns import unit_of_cell, with_unit_columns
from labcal.importers.unit_names import logged_unit

__all__ = ["LABVIEW_END", "Column", "Layout", "Shape", "find_layout", "fits", "is_comment", "shape_of"]

_SAMPLE_ROWS, _SAMPLE_CELLS = 1000, 30_000


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    heading: list[str]
    preamble: list[Row]
    sample: list[Row]
    rows: Callable[[], Iterator[Row]]  # from the first row of data on, comments included

    def column(self, number: int | None) -> Column | None:
        return next((column for column in self.columns if column.number == number), None)


def find_layout(table: Table) -> Layout:
    head = _head(table)
    content = [(line, row) for line, row in head if not is_comment(row)]
    shapes = [shape_of(row[:1001]) for _, row in content]
    # LabVIEW's headers are full of numbers, but say where they end.
    after = [index for index, (_, row) in enumerate(content) if row[0] == LABVIEW_END][:2]
    start, usual = first_data_row([row for _, row in content], shapes, after[-1] + 1 if after else 0)
    first_line = content[start][0]
    preamble = [(line, row) for line, row in head if line < first_line]
    sample = [row for row, shape in zip(content[start:], shapes[start:], strict=True) if fits(shape, usual)]
    heading = find_heading(preamble, sample, usual, table.separator)

    def rows() -> Iterator[Row]:
        for line, row in table.rows():
            if line >= first_line:
                yield line, replies.unwrapped(row) if row[0].startswith(("#", "[")) else row

    if len(sample) == 1 and len(heading.names) < 2 and replies.is_reply(sample[0][1]):
        values = list(dropwhile(lambda cell: not cells.number_in(cell), sample[0][1]))
        series = replies.as_rows(first_line, values)
        sample = series[:_SAMPLE_ROWS]
        columns = _columns(sample, Heading(), preamble)
        return Layout(columns, [], preamble, sample, lambda: iter([*series, *islice(rows(), 1, None)]))
    check_width(sample[0][1])
    return Layout(_columns(sample, heading, preamble), heading.names, preamble, sample, rows)


def _head(table: Table) -> list[Row]:
    head, size = [], 0
    for line, row in table.rows():
        head.append((line, replies.unwrapped(row)))
        size += len(row)
        if len(head) >= _SAMPLE_ROWS or (size > _SAMPLE_CELLS and len(head) > 60):
            break
    return head


def _columns(sample: list[Row], heading: Heading, preamble: list[Row]) -> tuple[Column, ...]:
    # LabVIEW has a row of units among its settings, each above its column.
    listed = next((row for _, row in preamble if headings.UNIT.match(row[0].strip(" :"))), [])
    columns = []
    for index in range(max(len(row) for _, row in sample)):
        filled = tuple(cell for _, row in sample if (cell := cell_at(row, index)))
        if not filled:
            continue
        name = " ".join(cell_at(heading.names, index).split())
        above = logged_unit(cell_at(heading.units, index)) or headings.unit_in(name)
        unit_line = heading.comment_line if above else None
        if not above and index and len(listed) > 2:
            above = logged_unit(cell_at(listed, index))
        numbers = (cells.number_in(cell) for cell in filled[:50])
        unit = above or next((number.rest for number in numbers if number and number.rest), None)
        kind = _kind(filled, is_sparse=len(filled) < len(sample))
        columns.append(Column(index + 1, name, kind, unit, filled, above, unit_line))
    return tuple(_with_unit_of_the_file(with_unit_columns(columns), preamble))


def _kind(filled: tuple[str, ...], is_sparse: bool) -> Kind:
    """An overload word stands for a number, but also for a unit or a status."""
    others = [
        cell for cell in filled if not cell[-1].isalpha() or cells.number_in(cell) is not cells.OVERLOADED
    ]
    if not others:
        return Kind.TEXT if is_sparse else Kind.NUMBER
    spaced = others[:: len(others) // 50 + 1]
    kinds = shape_of(spaced)
    kind = max((Kind.NUMBER, Kind.TIME, Kind.TEXT), key=kinds.count)
    mostly_overloads = len(others) * 2 <= len(filled)
    if kind is Kind.TEXT and mostly_overloads and Kind.NUMBER in kinds and not any(map(unit_of_cell, spaced)):
        return Kind.NUMBER
    return kind


def _with_unit_of_the_file(columns: list[Column], preamble: list[Row]) -> list[Column]:
    stated = unit_of_the_file(preamble)
    if stated is None:
        return columns
    line, unit = stated
    numeric = [column for column in columns if column.kind is Kind.NUMBER]
    numeric = [column for column in numeric if not is_bookkeeping(column, column is numeric[0])]
    temperatures = [column for column in numeric if headings.TEMPERATURE.search(column.name)]
    others = [column for column in numeric if not is_climate(column)]
    measured = temperatures if temperatures and unit in ("°C", "°F", "K") else others or numeric
    bare = {column.number for column in measured if not column.unit and not column.unit_column}
    return [
        replace(column, unit=unit, heading_unit=unit, unit_line=line) if column.number in bare else column
        for column in columns
    ]
