"""What a workbook shows in a cell, beyond its number: a per cent sign, trailing zeros, or an error."""

import io
import re
import zipfile
from decimal import Decimal

from labcal.importers import limits
from labcal.importers.errors import FileError
from labcal.importers.sheets import NumericCell
from labcal.importers.tables import Row

MOST_UNPACKED = 100 * limits.MEGABYTE  # this reader runs in the web process
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')


def is_xlsx(data: bytes) -> bool:
    if not data.startswith(b"PK"):
        return False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED:
            raise FileError("file", "The workbook is too large. Copy the table into a new one.")
        return "xl/workbook.xml" in archive.namelist()


def _formatted(cell: NumericCell, number_format: str) -> NumericCell:
    pattern = _LITERAL.sub("", number_format).partition(";")[0]
    number = Decimal(cell)
    if "%" in pattern:
        return NumericCell(f"{number.scaleb(2):f} %")
    decimals = re.search(r"\.(0+)(?![0#]*[Ee])", pattern)
    if decimals and len(decimals[1]) > -int(number.as_tuple().exponent):  # digits are added, never taken
        return NumericCell(f"{number:.{len(decimals[1])}f}")
    return cell


def as_shown(data: bytes, sheet: str, rows: list[Row]) -> list[Row]:
    """An XLSX stores 0.002 % as 0.00002 and 1.000010 as 1.00001. The rows are those already read from it."""
    from openpyxl import load_workbook

    last_line, width = rows[-1][0], len(rows[-1][1])
    try:
        book = load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        stored = {
            (line, index): cell
            for line, cells in enumerate(book[sheet].iter_rows(max_row=last_line, max_col=width), 1)
            for index, cell in enumerate(cells)
            if cell.value is not None
        }
        formats = {place: cell.number_format or "" for place, cell in stored.items()}
    except Exception as error:  # openpyxl has no common class for a faulty file
        raise FileError("file", "The workbook's number formats cannot be read. Save it as CSV.") from error
    errors = {place: str(cell.value) for place, cell in stored.items() if cell.data_type == "e"}

    def shown(place: tuple[int, int], cell: str) -> str:
        if isinstance(cell, NumericCell):
            return _formatted(cell, formats.get(place, ""))
        return errors.get(place, cell)  # #DIV/0! would otherwise pass for an empty cell

    return [(line, [shown((line, index), cell) for index, cell in enumerate(cells)]) for line, cells in rows]
