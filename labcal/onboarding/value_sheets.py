"""Where in a file a certificate's table stands."""

from dataclasses import replace

from labcal.onboarding.sheets import Sheet, open_sheet
from labcal.onboarding.value_columns import count_known, with_units_below
from labcal.parsing.errors import FileError


def open_table(content: bytes, sheet_name: str, encoding: str) -> tuple[Sheet, list[str]]:
    """The table, and warnings of what is not read."""
    sheet = open_sheet(content, sheet=sheet_name, encoding=encoding, count_known=count_known)
    headings = [heading.casefold() for heading in sheet.headings]
    # A printed certificate repeats its headings on each page.
    rows = [row for row in sheet.rows if [cell.casefold() for cell in row[1]] != headings]
    if rows and (joined := with_units_below(sheet.headings, rows[0][1])):
        sheet = replace(sheet, headings=joined)
        rows = [row for row in rows if row[1] != rows[0][1]]
    if not rows:
        raise FileError("file", "There are no rows under the headings.")
    return replace(sheet, rows=rows), sheet.warnings()
