"""Where in a file a certificate's table stands."""

from dataclasses import replace
from itertools import islice

from labcal.importers.errors import FileError
from labcal.importers.sheets import is_workbook
from labcal.importers.tables import read_table
from labcal.onboarding.sheets import TITLE_ROWS, Sheet, open_sheet
from labcal.onboarding.value_columns import count_known, with_units_below

MOST_SHEETS_TRIED = 5
FEWEST_HEADINGS = 3  # a cover sheet may well say Temperature and Unit


def _sheet_with_headings(content: bytes) -> str:
    """The first of a workbook's sheets that looks like a table of values, or else nothing."""
    if not is_workbook(content):
        return ""
    first = read_table(content, of_numbers=False)
    for name in first.sheets[:MOST_SHEETS_TRIED]:
        table = first if name == first.sheet else read_table(content, sheet=name, of_numbers=False)
        if any(count_known(cells) >= FEWEST_HEADINGS for _, cells in islice(table.rows(), TITLE_ROWS)):
            return name
    return ""


def open_table(content: bytes, sheet_name: str, encoding: str) -> tuple[Sheet, list[str]]:
    """The table, and warnings of what is not read."""
    name = sheet_name or _sheet_with_headings(content)
    sheet = open_sheet(content, sheet=name, encoding=encoding, count_known=count_known)
    headings = [heading.casefold() for heading in sheet.headings]
    # A printed certificate repeats its headings on each page.
    rows = [row for row in sheet.rows if [cell.casefold() for cell in row[1]] != headings]
    if rows and (joined := with_units_below(sheet.headings, rows[0][1])):
        sheet = replace(sheet, headings=joined)
        rows = [row for row in rows if row[1] != rows[0][1]]
    if not rows:
        raise FileError("file", "There are no rows under the headings.")
    return replace(sheet, rows=rows), sheet.warnings()
