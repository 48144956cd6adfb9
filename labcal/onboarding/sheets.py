"""A spreadsheet of records, as headings and the rows under them."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import islice

from labcal.common.errors import Refused
from labcal.importers.cell_formats import appearance_of
from labcal.importers.tables import Row, Table, check_width, read_table
from labcal.onboarding.headings import most_known
from labcal.parsing.errors import FileError, quoted

MOST_ROWS = 5_000
TITLE_ROWS = 20
MOST_LINES_NAMED = 10
MOST_SHEETS_TRIED = 5
FEWEST_HEADINGS = 3  # a cover sheet may well say Temperature and Unit
YES = ("yes", "y", "true", "1", "x")
NO = ("no", "n", "false", "0", "")


@dataclass(frozen=True)
class Sheet:
    names: tuple[str, ...]  # of all the workbook's sheets
    headings: list[str]
    rows: list[Row]  # each as wide as the headings
    name: str = ""  # of this sheet
    titles: tuple[int, ...] = ()  # the lines above the headings
    hidden_lines: tuple[int, ...] = ()
    hidden_columns: tuple[int, ...] = ()
    formats_unknown: bool = False  # of a workbook

    def without_hidden_rows(self) -> "Sheet":
        return replace(
            self, rows=[row for row in self.rows if row[0] not in self.hidden_lines], hidden_lines=()
        )

    def warnings(self) -> list[str]:
        """What is not read, or is read though it is not seen."""
        warnings = []
        if self.titles:
            warnings.append(f"What stands above the headings is not read: {lines_text(self.titles)}.")
        if len(self.names) > 1:
            warnings.append(f"Of the workbook's {len(self.names)} sheets, only “{self.name}” is read.")
        if self.hidden_lines:
            warnings.append(f"Hidden rows are read too: {lines_text(self.hidden_lines)}.")
        if hidden := [quoted(self.headings[index]) for index in self.hidden_columns if self.headings[index]]:
            warnings.append(f"Hidden columns are read too: {', '.join(hidden)}.")
        if self.formats_unknown:
            warnings.append(
                "This workbook's formats cannot be read. So a cell that shows 1 % is read as 0.01, one that shows 007"
                " as 7, and hidden rows like any other. Save it as XLSX."
            )
        return warnings


def lines_text(lines: Sequence[int]) -> str:
    named = ", ".join(map(str, lines[:MOST_LINES_NAMED]))
    more = f" and {len(lines) - MOST_LINES_NAMED} more" if len(lines) > MOST_LINES_NAMED else ""
    return f"line{'s' if len(lines) > 1 else ''} {named}{more}"


def _likeness_to_headings(row: Row, known: int) -> tuple[int, int]:
    """The number of known headings and of filled cells. One known word among others may be a title's."""
    _, cells = row
    if known == 1 and len(cells) > 1:
        known = 0
    return known, sum(map(bool, cells))


def _with_headings(first: Table, content: bytes, count_known: Callable[[list[str]], int]) -> Table:
    """The first of a workbook's sheets that looks like such a table, or else its first."""
    for name in first.sheets[:MOST_SHEETS_TRIED]:
        table = first if name == first.sheet else read_table(content, sheet=name, of_numbers=False)
        rows = [cells for _, cells in islice(table.rows(), TITLE_ROWS)]
        starts_with_headings = any(count_known(cells) == len(cells) > 1 for cells in rows[:1])
        if starts_with_headings or any(count_known(cells) >= FEWEST_HEADINGS for cells in rows):
            return table
    return first


def _without_formula_guard(cell: str) -> str:
    """Our own exports put an apostrophe before what a spreadsheet would take for a formula."""
    if not cell.startswith("'"):
        return cell
    return re.sub(r"^'(?=[-=+@])", "", cell.strip())


def open_sheet(
    content: bytes,
    *,
    sheet: str = "",
    encoding: str = "",
    count_known: Callable[[list[str]], int] = most_known,
) -> Sheet:
    """The headings are the row in which `count_known` recognises most."""
    table = read_table(content, sheet=sheet or None, encoding=encoding or None, of_numbers=False)
    if not sheet:
        table = _with_headings(table, content, count_known)
    if table.encoding_guessed:  # a wrong guess would misspell names on certificates
        raise FileError(
            "encoding", "The file is not Unicode. Choose its encoding, or save it as CSV UTF-8 or XLSX."
        )
    rows = list(islice(table.rows(), MOST_ROWS + TITLE_ROWS + 1))
    if not rows:
        raise FileError("file", "The file has no rows.")
    first, headings = max(rows[:TITLE_ROWS], key=lambda row: _likeness_to_headings(row, count_known(row[1])))
    check_width(headings)
    records = []
    for line, cells in rows:
        if line > first and any(cell.strip() for cell in cells):
            if any(cell.strip() for cell in cells[len(headings) :]):
                raise FileError("file", f"Line {line} has more cells than there are headings.")
            texts = [_without_formula_guard(cell) for cell in cells]
            records.append((line, (texts + [""] * len(headings))[: len(headings)]))
    if len(records) > MOST_ROWS:
        raise FileError("file", f"The limit is {MOST_ROWS:,} rows at a time.")
    titles = tuple(line for line, _ in rows if line < first)
    opened = Sheet(table.sheets, headings, records, table.sheet, titles)
    return _as_shown(opened, content) if table.sheets and records else opened


def _as_shown(sheet: Sheet, workbook: bytes) -> Sheet:
    appearance = appearance_of(workbook, sheet.name, sheet.rows[-1][0], len(sheet.headings))
    if appearance is None:
        return replace(sheet, formats_unknown=True)
    return replace(
        sheet,
        rows=appearance.as_shown(sheet.rows),
        hidden_lines=tuple(line for line, _ in sheet.rows if line in appearance.hidden_lines),
        hidden_columns=tuple(sorted(appearance.hidden_columns)),
    )


def yes_or_no(cell: str) -> bool:
    """An empty cell is no."""
    word = cell.strip().casefold()
    if word not in (*YES, *NO):
        raise Refused(f"{quoted(cell)} is neither yes nor no.")
    return word in YES
