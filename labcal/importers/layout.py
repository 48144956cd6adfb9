"""Where a log's data starts among its preamble, titles and comments, and what its columns are."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import dropwhile, islice

from labcal.importers import cells, headings, replies
from labcal.importers.cells import Kind
from labcal.importers.errors import FileError
from labcal.importers.separators import COMMENT
from labcal.importers.tables import Row, Table, cell_at, check_width
from labcal.importers.unit_names import logged_unit

LABVIEW_END = "***End_of_Header***"
_SAMPLE_ROWS, _SAMPLE_CELLS = 1000, 30_000
_PREAMBLE_WEIGHT = 0.05

Shape = tuple[Kind, ...]


@dataclass(frozen=True)
class Column:
    number: int  # counted from 1
    name: str
    kind: Kind
    unit: str | None
    sample: tuple[str, ...]  # its cells in the first rows

    @property
    def label(self) -> str:
        return f"{self.number}: {self.name}" if self.name else f"{self.number} ({self.sample[0]}, …)"


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    heading: list[str]
    preamble: list[Row]
    sample: list[Row]
    rows: Callable[[], Iterator[Row]]  # from the first row of data on, comments included


def find_layout(table: Table) -> Layout:
    head = _head(table)
    content = [(line, row) for line, row in head if not is_comment(row)]
    shapes = [shape_of(row[:1001]) for _, row in content]
    # LabVIEW's headers are full of numbers, but say where they end.
    after = [index for index, (_, row) in enumerate(content) if row[0] == LABVIEW_END][:2]
    start, usual = _first_data_row(content, shapes, after[-1] + 1 if after else 0)
    first_line = content[start][0]
    preamble = [(line, row) for line, row in head if line < first_line]
    heading, unit_row = _heading(preamble, usual, table.separator)
    sample = [row for row, shape in zip(content[start:], shapes[start:], strict=True) if fits(shape, usual)]

    def rows() -> Iterator[Row]:
        return (
            (line, replies.unwrapped(row))
            for line, row in dropwhile(lambda r: r[0] < first_line, table.rows())
        )

    if len(sample) == 1 and len(heading) < 2 and usual.count(Kind.NUMBER) > 1 and Kind.TIME not in usual[:2]:
        values = list(dropwhile(lambda cell: not cells.number_in(cell), sample[0][1]))
        series = replies.as_rows(first_line, values)
        sample, heading, unit_row = series[:_SAMPLE_ROWS], [], []
        columns = _columns(sample, [], [], preamble)
        return Layout(columns, [], preamble, sample, lambda: iter([*series, *islice(rows(), 1, None)]))
    check_width(sample[0][1])
    return Layout(_columns(sample, heading, unit_row, preamble), heading, preamble, sample, rows)


def is_comment(row: list[str]) -> bool:
    return COMMENT.match(row[0]) is not None


def shape_of(row: list[str]) -> Shape:
    return tuple(cells.kind_of(cell) for cell in row)


def fits(shape: Shape, usual: Shape) -> bool:
    """A row of the data, even if some of its cells are empty or spoilt."""
    pairs = [(kind, wanted) for kind, wanted in zip(shape, usual, strict=False) if kind is not Kind.EMPTY]
    if not pairs or (pairs[0][0] is Kind.TEXT and pairs[0][1] is not Kind.TEXT):
        return False
    return any(kind is wanted is not Kind.TEXT for kind, wanted in pairs)


def _head(table: Table) -> list[Row]:
    head, size = [], 0
    for line, row in table.rows():
        head.append((line, replies.unwrapped(row)))
        size += len(row)
        if len(head) >= _SAMPLE_ROWS or (size > _SAMPLE_CELLS and len(head) > 60):
            break
    return head


def _first_data_row(rows: list[Row], shapes: list[Shape], earliest: int) -> tuple[int, Shape]:
    """The data is the commonest shape of row with a number in it; "name, value" rows count for little."""
    labels = [re.sub(r"\d+", "", next(filter(None, row), "")) for _, row in rows]
    weights: dict[int, float] = {}
    totals: dict[Shape, float] = defaultdict(float)
    for index in range(earliest, len(rows)):
        shape = shapes[index]
        if Kind.NUMBER in shape:
            labelled = next(kind for kind in shape if kind is not Kind.EMPTY) is Kind.TEXT
            repeated = labels[index] in labels[max(index - 1, 0) : index] + labels[index + 1 : index + 2]
            weights[index] = _PREAMBLE_WEIGHT if labelled and not repeated else 1
            totals[shape] += weights[index]
    if not totals:
        raise FileError("file", "The file holds no table of numbers.")
    usual = max(reversed(totals), key=totals.__getitem__)
    alike = [index for index in weights if shapes[index] == usual]
    start = next((index for index in alike if weights[index] == 1), None)
    if start is None:
        start = alike[-1]
    while start > earliest and _continues(rows[start - 1][1], shapes[start - 1], usual):
        start -= 1
    return start, usual


def _continues(row: list[str], shape: Shape, usual: Shape) -> bool:
    alone = len(shape) == 1 < len(usual) and not cells.number_in(row[0])
    return fits(shape, usual) and not alone and not row[0].endswith((":", "="))


def _heading(preamble: list[Row], usual: Shape, separator: str) -> tuple[list[str], list[str]]:
    """The row of names, and the row of units under it if there is one."""
    filled = [index for index, kind in enumerate(usual) if kind is not Kind.EMPTY]
    unit_row: list[str] = []
    for distance, (_, written) in enumerate(reversed(preamble[-6:])):
        row = _uncommented(written)
        if separator == " " and len(row) == len(usual) - 1 and usual[:2] == (Kind.TIME, Kind.TIME):
            row = [row[0], *row]
        named = [cell for index in filled if (cell := cell_at(row, index))]
        if not any(letter.isalnum() or letter in "%Ω" for letter in "".join(row)):
            continue
        if not unit_row and _are_units(named):
            unit_row = [cell.strip("()[] ") for cell in row]
        elif _names_columns(row, named, usual, exactly=separator == " " or is_comment(written)):
            # A remark may stand between a one-column heading and its data.
            above = (
                preamble[-distance - 2][1] if is_comment(written) and len(preamble) > distance + 1 else None
            )
            if above is None or is_comment(above) or len(above) != len(usual):
                return row, unit_row
        elif not is_comment(written) and len(row) > 1:
            break
    return unit_row, unit_row


def _uncommented(row: list[str]) -> list[str]:
    if not is_comment(row) or row[0] == "#":
        return row
    return [row[0].lstrip("#/!% "), *row[1:]]


def _are_units(named: list[str]) -> bool:
    units = sum(bool(logged_unit(cell.strip("()[] "))) for cell in named)
    return (
        units > 0 and units * 2 >= len(named) and not any(headings.BOOKKEEPING.match(cell) for cell in named)
    )


def _names_columns(row: list[str], named: list[str], usual: Shape, exactly: bool) -> bool:
    if row[0] == LABVIEW_END or (row[0].endswith(":") and Kind.NUMBER in shape_of(row)):
        return False
    if exactly:
        return len(row) == len(usual)
    last_number = max(index for index, kind in enumerate(usual) if kind is Kind.NUMBER)
    return bool(cell_at(row, last_number)) or len(named) > max(1, len(usual) / 2)


def _columns(
    sample: list[Row], heading: list[str], unit_row: list[str], preamble: list[Row]
) -> tuple[Column, ...]:
    stated = next((row for _, row in preamble if headings.UNIT.match(row[0].strip(" :"))), [])
    width = max(len(row) for _, row in sample)
    columns = []
    for index in range(width):
        filled = tuple(cell for _, row in sample if (cell := cell_at(row, index)))
        if not filled:
            continue
        kinds = shape_of(list(filled[:: len(filled) // 50 + 1]))
        kind = max((Kind.NUMBER, Kind.TIME, Kind.TEXT), key=kinds.count)
        name = " ".join(cell_at(heading, index).split())
        numbers = (cells.number_in(cell) for cell in filled[:50])
        unit = (
            logged_unit(cell_at(unit_row, index))
            or headings.unit_in(name)
            or next((number.rest for number in numbers if number and number.rest), None)
            or (logged_unit(cell_at(stated, index)) if index else None)
        )
        columns.append(Column(index + 1, name, kind, unit, filled))
    return tuple(columns)
