"""A spreadsheet of records, as headings and the rows under them."""

import re
from dataclasses import dataclass
from itertools import islice

from labcal.importers.errors import FileError
from labcal.importers.tables import Row, check_width, read_table
from labcal.onboarding.headings import FIELDS, fields_for

MOST_ROWS = 5_000
TITLE_ROWS = 20


@dataclass(frozen=True)
class Sheet:
    names: tuple[str, ...]  # of all the workbook's sheets
    headings: list[str]
    rows: list[Row]  # each as wide as the headings


def _likeness_to_headings(row: Row) -> tuple[int, int]:
    known = max(sum(map(bool, fields_for(kind, row[1]))) for kind in FIELDS)
    return known if known > 1 or (len(row[1]) == 1 and known) else 0, sum(map(bool, row[1]))


def open_sheet(content: bytes, *, sheet: str = "", encoding: str = "") -> Sheet:
    table = read_table(content, sheet=sheet or None, encoding=encoding or None, of_numbers=False)
    if table.encoding_guessed:  # a wrong guess would misspell names on certificates
        raise FileError(
            "encoding", "The file is not Unicode. Choose its encoding, or save it as CSV UTF-8 or XLSX."
        )
    rows = list(islice(table.rows(), MOST_ROWS + TITLE_ROWS + 1))
    if not rows:
        raise FileError("file", "The file has no rows.")
    first, headings = max(rows[:TITLE_ROWS], key=_likeness_to_headings)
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
    return Sheet(table.sheets, headings, records)
