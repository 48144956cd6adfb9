"""What one cell of a file holds: a number with its unit, an overload, a date or time, or other text."""

import re
from collections.abc import Iterable
from decimal import Decimal
from enum import Enum

from labcal.importers import dates
from labcal.importers.sheets import NumericCell
from labcal.parsing import notation
from labcal.parsing.notation import Written
from labcal.parsing.unit_names import PREFIXES, logged_unit, narrow

# Nearly every cell of a long log is of this form, which needs none of the general rules.
_SIMPLE = re.compile(
    r"[+-]?(?:[0-9]{1,25}|[0-9]{1,25}([.,])(?:[0-9]{4,25}|[0-9]{1,2}|[0-9]{3}(?=[eE])))(?:[eE][+-]?[0-9]{1,3})?"
)
# Older multimeters put a status letter and the function first: NDCV+1.234567E+0.
_FUNCTION_FIRST = re.compile(r"([NO])(DC[VAI]|AC[VAI]|OHM) ?([+-].*)")
_TRAILING_COMMENT = re.compile(r" (?:#|//) .*")
# What Keithley instruments append to the other elements of a reply.
_TAGS = {"RDNG#", "RDNG", "INTCHAN", "EXTCHAN", "CHAN", "LIMITS"}
_PREFIX_POWERS = {"f": -15, "p": -12, "n": -9, "µ": -6, "m": -3, "k": 3, "M": 6, "G": 9, "T": 12}
OVERLOADED = Written(Decimal("Infinity"), Decimal("Infinity"), "")


class Kind(Enum):
    EMPTY = "empty"
    NUMBER = "number"
    TIME = "time"
    TEXT = "text"


def number_in(cell: str) -> Written | None:
    """The cell's number, with the symbol of its unit as `rest`. An overload word is infinite."""
    if simple := _SIMPLE.fullmatch(cell):
        mark = simple[1]
        value = Decimal(cell.replace(",", ".") if mark == "," else cell)
        if mark is None or isinstance(cell, NumericCell):
            return Written(value, value, "")
        return Written(value, None, "") if mark == "." else Written(None, value, "")
    if isinstance(cell, NumericCell):
        return Written(Decimal(cell), Decimal(cell), "")
    return _unusual_number(notation.tidy(cell)) if 0 < len(cell) <= notation.LONGEST else None


def _unusual_number(text: str) -> Written | None:
    # Spreadsheets guard text with a leading apostrophe, or as ="1.50".
    text = text.removeprefix("'").removeprefix("=").strip('"')
    text = _TRAILING_COMMENT.sub("", text)
    if old := _FUNCTION_FIRST.fullmatch(text):
        text = "OL" if old[1] == "O" else f"{old[3]} {old[2]}"
    if notation.is_overload_word(text):
        return OVERLOADED
    written = notation.scan(text)
    # "1.234,V" is a number and a unit in two cells, not 1234 V.
    if written is None or text.removesuffix(written.rest).rstrip().endswith(","):
        return None
    if not written.rest or written.rest in _TAGS:
        return written
    if written.rest in PREFIXES:
        power = _PREFIX_POWERS[PREFIXES[written.rest]]
        point, comma = (None if value is None else value.scaleb(power) for value in written[:2])
        return Written(point, comma, "")
    unit = logged_unit(_unbracketed(written.rest))
    return Written(written.with_point, written.with_comma, unit) if unit else None


def _unbracketed(unit: str) -> str:
    bracketed = re.fullmatch(r"[(\[](.+)[)\]]", narrow(unit))
    return bracketed[1] if bracketed else unit


def is_tag(unit: str) -> bool:
    return unit in _TAGS


def kind_of(cell: str) -> Kind:
    if not cell:
        return Kind.EMPTY
    if number_in(cell):
        return Kind.NUMBER
    return Kind.TIME if dates.is_date_or_time(cell) else Kind.TEXT


def marks_proved_by(numbers: Iterable[Written | None]) -> set[str]:
    """The decimal marks of those numbers that can be read in one way only."""
    return {
        "." if number.with_comma is None else ","
        for number in numbers
        if number and (number.with_point is None or number.with_comma is None)
    }


def any_value(number: Written) -> Decimal:
    """The value where the decimal mark hardly matters; a lone mark is taken as decimal."""
    return min((value for value in number[:2] if isinstance(value, Decimal)), key=abs)


def whole_number(cell: str) -> int | None:
    """Of 7, 07, 7.0 or +7.00E+00, with or without a unit. None for any other cell, and for a negative number."""
    number = number_in(cell)
    if number is None:
        return None
    value = any_value(number)
    return int(value) if 0 <= value < notation.OVERLOAD_MAGNITUDE and value % 1 == 0 else None


def is_sequence(cells: list[str]) -> bool:
    """Whole numbers that rise in equal steps, as a counter's do."""
    if len(cells) < 2 or not all(re.fullmatch(r"\+?[0-9]{1,18}", cell) for cell in cells):
        return False
    values = [int(cell) for cell in cells]
    step = values[1] - values[0]
    if step <= 0 or (len(values) == 2 and values != [0, 1] and values != [1, 2]):
        return False
    return values == list(range(values[0], values[-1] + 1, step)[: len(values) + 1])
