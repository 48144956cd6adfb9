"""A log as a preamble, a heading and columns of data."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from itertools import dropwhile, islice

from labcal.importers import cells, headings, limits, replies, side_panel
from labcal.importers.cells import Kind
from labcal.importers.columns import Column, CommentedUnit, is_bookkeeping, is_climate
from labcal.importers.first_row import first_data_row
from labcal.importers.heading_rows import Heading, find_heading
from labcal.importers.shapes import LABVIEW_END, Shape, fits, is_comment, shape_of
from labcal.importers.tables import Row, Table, cell_at, check_width
from labcal.importers.unit_columns import unit_of_cell, with_unit_columns
from labcal.importers.unit_settings import unit_of_the_file, units_by_column
from labcal.parsing.unit_names import logged_unit

__all__ = ["LABVIEW_END", "Column", "Layout", "Shape", "find_layout", "fits", "is_comment", "shape_of"]

_SAMPLE_ROWS = 1000
_SAMPLE_CELLS = 30_000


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
    panel_width = side_panel.width_of(head)
    panel = side_panel.settings(head, panel_width)
    if panel_width:
        head = list(side_panel.blanked(head, panel_width))
    content = [(line, row) for line, row in head if not is_comment(row)]
    shapes = [shape_of(row[: limits.COLUMNS + 1]) for _, row in content]
    start, usual = first_data_row([row for _, row in content], shapes, _after_labview_headers(content))
    first_line = content[start][0]
    preamble = [(line, row) for line, row in head if line < first_line]
    sample = [row for row, shape in zip(content[start:], shapes[start:], strict=True) if fits(shape, usual)]
    heading = find_heading(preamble, sample, usual, table.separator)
    preamble += panel

    def rows() -> Iterator[Row]:
        for line, row in side_panel.blanked(table.rows(), panel_width) if panel_width else table.rows():
            if line >= first_line:
                yield line, replies.unwrapped(row) if row[0].startswith(("#", "[")) else row

    first_row = sample[0][1]
    if len(sample) == 1 and len(heading.names) < 2 and replies.is_reply(first_row):
        values = list(dropwhile(lambda cell: not cells.number_in(cell), first_row))
        series = replies.as_rows(first_line, values)
        sample = series[:_SAMPLE_ROWS]
        columns = _columns(sample, Heading(), preamble)
        return Layout(columns, [], preamble, sample, lambda: iter([*series, *islice(rows(), 1, None)]))
    check_width(first_row)
    return Layout(_columns(sample, heading, preamble), heading.names, preamble, sample, rows)


def _after_labview_headers(content: list[Row]) -> int:
    """LabVIEW's two headers are full of numbers, but say where they end."""
    ends = [index for index, (_, row) in enumerate(content) if row[0] == LABVIEW_END][:2]
    return ends[-1] + 1 if ends else 0


def _head(table: Table) -> list[Row]:
    head = []
    size = 0
    for line, row in table.rows():
        head.append((line, replies.unwrapped(row)))
        size += len(row)
        if len(head) >= _SAMPLE_ROWS or (size > _SAMPLE_CELLS and len(head) > 60):
            break
    return head


def _columns(sample: list[Row], heading: Heading, preamble: list[Row]) -> tuple[Column, ...]:
    listed_units = units_by_column(preamble)
    columns = []
    for index in range(max(len(row) for _, row in sample)):
        filled = tuple(cell for _, row in sample if (cell := cell_at(row, index)))
        if not filled:
            continue
        name = " ".join(cell_at(heading.names, index).split())
        kind = _kind(filled, is_sparse=len(filled) < len(sample))
        column = Column(index + 1, name, kind, _unit_in_cells(filled), filled)
        headed = logged_unit(cell_at(heading.units, index)) or headings.unit_in(name)
        if headed and heading.comment_line:
            has_one_name = sum(cell != "#" for cell in heading.names) == 1
            commented = CommentedUnit(headed, heading.comment_line, may_be_a_remark=has_one_name)
            column = replace(column, unit=column.unit or headed, commented_unit=commented)
        elif unit := headed or listed_units.get(column.number):
            column = replace(column, unit=unit, heading_unit=unit)
        columns.append(column)
    return tuple(_with_unit_of_the_file(with_unit_columns(columns), preamble))


def _unit_in_cells(filled: tuple[str, ...]) -> str | None:
    numbers = (cells.number_in(cell) for cell in filled[:50])
    return next((number.rest for number in numbers if number and number.rest), None)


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
    setting = unit_of_the_file(preamble)
    if setting is None:
        return columns
    measured = _measured_in(setting.unit, columns)

    def with_unit(column: Column) -> Column:
        if column not in measured or column.unit or column.unit_column:
            return column
        if setting.is_commented:
            commented = CommentedUnit(setting.unit, setting.line, may_be_a_remark=False)
            return replace(column, unit=setting.unit, commented_unit=commented)
        return replace(column, unit=setting.unit, heading_unit=setting.unit, unit_line=setting.line)

    return [with_unit(column) for column in columns]


def _measured_in(unit: str, columns: list[Column]) -> list[Column]:
    """The columns that a unit of the whole file is meant for."""
    numeric = [column for column in columns if column.kind is Kind.NUMBER]
    measured = [column for column in numeric if not is_bookkeeping(column, column is numeric[0])]
    temperatures = [column for column in measured if headings.TEMPERATURE.search(column.name)]
    if temperatures and unit in ("°C", "°F", "K"):
        return temperatures
    return [column for column in measured if not is_climate(column)] or measured
