"""A cell of the register's spreadsheet as the text that its field takes."""

import re
import unicodedata
from decimal import Decimal

from labcal.common.errors import Refused
from labcal.importers.cell_formats import DateCell
from labcal.importers.number_formats import FormattedCell
from labcal.importers.sheets import NumericCell
from labcal.onboarding.headings import VALUE
from labcal.onboarding.value_cells import WITHOUT_UNIT, DecimalMark
from labcal.parsing import notation
from labcal.parsing.errors import quoted
from labcal.parsing.numbers import NumberError
from procedures.catalog.figures import CHARACTERISTICS

DATES = ("calibrated_on", "valid_until", "due_on")
NUMBERS = {*VALUE, *CHARACTERISTICS, "certificate_temperature"} - {"unit", "function", "variant", "direction"}
IDENTIFIERS = ("serial", "asset_number", "number")
KEPT_DIGITS = 15  # of a spreadsheet's number

_POWER_OF_TEN = re.compile(r"[0-9](?:[.,][0-9]+E\+?|E\+)[0-9]{2,3}", re.IGNORECASE)
_ONCE_A_POWER_OF_TEN = re.compile(r"[1-9][0-9]{5}0{6,}")  # from 12 digits on, a spreadsheet saves six to CSV
_FORMULA_ERROR = re.compile(r"#(?:N/A|NAME\?|(?:DIV/0|NULL|NUM|REF|VALUE)!)")
_NOT_MONTHS = re.compile(r"\b(?:y|yrs?|years?|jahre?|a|weeks?|wochen?|d|days?|tage?)\b", re.IGNORECASE)
_OTHER_MARK = str.maketrans(".,", ",.")
_REMEDY = "Give the column the format Text, and enter it again."


def plain_text(cell: str) -> str:
    """A Mac writes ü as two characters, and a web page has no-break spaces. Neither would be found by typing."""
    return unicodedata.normalize("NFC", cell).replace("\u00a0", " ").strip()


def _check_identifier(cell: str) -> None:
    stored = cell.bare if isinstance(cell, FormattedCell) else cell
    is_too_long = isinstance(stored, NumericCell) and Decimal(stored).adjusted() >= KEPT_DIGITS
    if is_too_long or _POWER_OF_TEN.fullmatch(cell.strip()):
        raise Refused(f"The spreadsheet has rounded {quoted(cell)}, so its last digits are lost. {_REMEDY}")


def doubt_about(name: str, cell: str) -> str:
    """Why a spreadsheet may have changed this name or serial number, though nothing proves it. Empty if not."""
    if name in (*NUMBERS, *DATES):
        return ""
    if isinstance(cell, DateCell):
        return "is a date in the spreadsheet, which may have taken a number such as 3-12 for one"
    if isinstance(cell, FormattedCell) and cell.is_scientific:
        return "is shown with a power of ten, so the spreadsheet may have rounded or changed it"
    if name in IDENTIFIERS and _ONCE_A_POWER_OF_TEN.fullmatch(cell):
        return "ends in so many zeros that a spreadsheet may have rounded it"
    return ""


def _number(cell: str, mark: DecimalMark) -> str:
    """The number as the user would type it, whichever decimal mark the table has."""
    if isinstance(cell, NumericCell):
        return cell.replace(".", mark.of_user)
    written = notation.scan(notation.tidy(cell))
    try:
        differs = written and written.ambiguous and mark.of(cell) != mark.of_user
    except NumberError as error:
        raise Refused(str(error)) from error
    return cell.strip().translate(_OTHER_MARK) if differs else cell.strip()


def as_typed(name: str, cell: str, mark: DecimalMark) -> str:
    if _FORMULA_ERROR.fullmatch(cell):
        raise Refused(f"The cell shows the error {cell}.")
    if name in IDENTIFIERS:
        _check_identifier(cell)
    if isinstance(cell, FormattedCell):
        if name == "interval_months" and _NOT_MONTHS.search(cell):
            raise Refused(f"The cell shows {quoted(cell.shown)}. Give the interval in months.")
        if name in (*DATES, *WITHOUT_UNIT, "interval_months"):
            cell = cell.bare
        elif name not in NUMBERS:
            return cell.shown
    if name == "frequency" and cell.strip().upper() == "DC":
        return ""
    return _number(cell, mark) if name in NUMBERS else plain_text(cell)
