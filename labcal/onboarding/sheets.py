"""A spreadsheet of records, as headings and the rows under them."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice

from labcal.common.errors import Refused
from labcal.importers.errors import FileError, quoted
from labcal.importers.tables import Row, check_width, read_table
from labcal.onboarding.headings import most_known

MOST_ROWS = 5_000
TITLE_ROWS = 20
YES = ("yes", "y", "true", "1", "x")
NO = ("no", "n", "false", "0", "")


@dataclass(frozen=True)
class Sheet:
    names: tuple[str, ...]  # of all the workbook's sheets
    headings: list[str]
    rows: list[Row]  # each as wide as the headings
    name: str = ""  # of this sheet
    titles: tuple[int, ...] = ()  # the lines above the headings


def _likeness_to_headings(row: Row, known: int) -> tuple[int, int]:
    return known if known > 1 or (len(row[1]) == 1 and known) else 0, sum(map(bool, row[1]))


def open_sheet(
    content: bytes,
    *,
    sheet: str = "",
    encoding: str = "",
    count_known: Callable[[list[str]], int] = most_known,
) -> Sheet:
    """The headings are the row in which `count_known` recognises most."""
    table = read_table(content, sheet=sheet or None, encoding=encoding or None, of_numbers=False)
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
            # Our own exports put an apostrophe before what a spreadsheet would take for a formula.
            texts = [re.sub(r"^'(?=[-=+@])", "", cell.strip()) if cell[:1] == "'" else cell for cell in cells]
            records.append((line, (texts + [""] * len(headings))[: len(headings)]))
    if len(records) > MOST_ROWS:
        raise FileError("file", f"The limit is {MOST_ROWS:,} rows at a time.")
    return Sheet(
        table.sheets, headings, records, table.sheet, tuple(line for line, _ in rows if line < first)
    )


def yes_or_no(cell: str) -> bool:
    """An empty cell is no."""
    word = cell.strip().casefold()
    if word not in (*YES, *NO):
        raise Refused(f"{quoted(cell)} is neither yes nor no.")
    return word in YES
