"""The rows of a file, of pasted text or of a grid, by column, and the same rows on their way out."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice

from labcal.importers import limits
from labcal.importers.cell_formats import appearance_of
from labcal.importers.data_sheets.layouts import MOST_ROWS, Cells, Layout, Row
from labcal.importers.tables import Table, check_width, read_table
from labcal.parsing.errors import FileError, quoted

MOST_BYTES = 10 * limits.MEGABYTE
_MOST_SHEETS = 12
_LONGEST_TITLE = 30  # rows above the headings
# A CSV export puts an apostrophe before -10 V, so that a spreadsheet takes it for no formula.
_FORMULA_GUARD = re.compile(r"^[' ]+(?=[=+@-])")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))


def rows_in_grid(grid: Iterable[Mapping[str, str]]) -> list[Row]:
    """Rows count from 1. An empty one keeps its number and is left out."""
    rows = (Row(number, _filled(cells.items())) for number, cells in enumerate(grid, 1))
    return [row for row in rows if row.cells]


def rows_in_text(layout: Layout, text: str) -> list[Row]:
    return rows_in_file(layout, text.encode(errors="replace"))


def rows_in_file(layout: Layout, data: bytes) -> list[Row]:
    """Raises FileError if the file is no such table. What is wrong with its cells is left to the checks."""
    limits.check_size(data, MOST_BYTES)
    table = _table_in(layout, data)
    heading_line, headings = _heading_row(layout, table) or (0, [])
    names = _columns(layout, heading_line, headings)
    rows = []
    for line, texts in _rows_as_shown(table, data, len(headings)):
        if line <= heading_line or texts == headings:  # a long table repeats them on each page
            continue
        if cells := _filled(_by_column(names, line, texts)):
            rows.append(Row(line, cells))
        if len(rows) > MOST_ROWS:
            raise FileError("file", f"The table has more than the limit of {MOST_ROWS:,} rows.")
    return rows


def rows_for_export(layout: Layout, stored: Sequence[Cells]) -> list[list[str]]:
    """The headings and the rows."""
    return [layout.names, *([cells.get(name, "") for name in layout.names] for cells in stored)]


def _rows_as_shown(table: Table, data: bytes, width: int) -> Iterable[tuple[int, list[str]]]:
    """A workbook holds an accuracy of 0.05 % as 0.0005, which would pass for a fixed amount."""
    appearance = appearance_of(data, table.sheet, table.lines, width) if table.sheets else None
    if appearance is None:
        return table.rows()
    # A cell that shows an error is read as empty, so it may be missing from the end of its row.
    return appearance.as_shown([(line, texts + [""] * (width - len(texts))) for line, texts in table.rows()])


def _tidy(text: str) -> str:
    printable = "".join(letter if letter.isprintable() else " " for letter in text.translate(_INVISIBLE))
    return _FORMULA_GUARD.sub("", " ".join(printable.split()))


def _filled(cells: Iterable[tuple[str, str]]) -> Cells:
    return {name: tidied for name, text in cells if (tidied := _tidy(text))}


def _table_in(layout: Layout, data: bytes) -> Table:
    table = read_table(data, of_numbers=False)
    if len(table.sheets) > 1:
        return _sheet_in(layout, data, table)
    if table.separator and not _heading_row(layout, table):
        # Instructions full of semicolons can outvote the commas between the cells.
        for separator in ("comma", "semicolon", "tab"):
            other = read_table(data, separator=separator, of_numbers=False)
            if _heading_row(layout, other):
                return other
    return table


def _sheet_in(layout: Layout, data: bytes, first: Table) -> Table:
    """The one sheet of a workbook that has this table's headings."""
    if len(first.sheets) > _MOST_SHEETS:
        raise FileError("file", f"The workbook has more than {_MOST_SHEETS} sheets. Save the table alone.")
    sheets = [first, *(read_table(data, sheet=name, of_numbers=False) for name in first.sheets[1:])]
    fitting = [sheet for sheet in sheets if _has_required_headings(layout, sheet)]
    if len(fitting) > 1:
        names = " and ".join(quoted(sheet.sheet) for sheet in fitting)
        raise FileError("file", f"The sheets {names} each hold such a table. Join them, or save one alone.")
    return fitting[0] if fitting else first


def _has_required_headings(layout: Layout, table: Table) -> bool:
    _, headings = _heading_row(layout, table) or (0, [])
    return set(layout.required) <= {layout.column_headed(_tidy(heading)) for heading in headings}


def _heading_row(layout: Layout, table: Table) -> tuple[int, list[str]] | None:
    """The first row that names two columns. What stands above it is a title."""
    for line, texts in islice(table.rows(), _LONGEST_TITLE + 1):
        check_width(texts)
        if sum(layout.column_headed(_tidy(text)) is not None for text in texts) >= 2:
            return line, texts
    return None


def _columns(layout: Layout, line: int, headings: Sequence[str]) -> list[str | None]:
    """The column under each heading, and None under an empty one."""
    if not headings:
        raise FileError("file", f"There is no row of headings. It needs {', '.join(layout.required)}.")
    names: list[str | None] = []
    for heading in map(_tidy, headings):
        name = layout.column_headed(heading)
        if heading and name is None:
            raise FileError(
                "file",
                f"Row {line}: {quoted(heading)} is not a column of this table. Rename or remove it. "
                f"The columns are {', '.join(layout.names)}.",
            )
        if name and name in names:
            raise FileError("file", f"Row {line}: there are two columns {name}.")
        names.append(name)
    if missing := [name for name in layout.required if name not in names]:
        raise FileError("file", f"Row {line}: there is no column {' or '.join(missing)}.")
    return names


def _by_column(names: Sequence[str | None], line: int, texts: Sequence[str]) -> list[tuple[str, str]]:
    cells = []
    for index, text in enumerate(texts):
        if name := (names[index] if index < len(names) else None):
            cells.append((name, text))
        elif _tidy(text):
            raise FileError(
                "file",
                f"Row {line}: {quoted(text)} stands under no heading. "
                "Where commas separate the cells, a cell that holds a comma needs quotes.",
            )
    return cells
