"""Columns that hold each reading's unit, and the columns of numbers that they belong to."""

import re
from dataclasses import replace
from functools import lru_cache

from labcal.importers import headings
from labcal.importers.cells import Kind
from labcal.importers.columns import (
    Column,
    holds_prefixes,
    holds_whole_numbers,
    is_bookkeeping,
    is_climate,
    is_named_reading,
)
from labcal.parsing import notation
from labcal.parsing.unit_names import logged_unit, narrow
from procedures.gum import units

NO_UNIT = {"", "-", "--", "---", "----", "—", "none", "n/a", "na", "nan", "null", "1"}
# In capitals, these are milli or mega.
CASE_LOST = {"MV", "MA", "MF", "MH"}
# Alone, these letters are more often a status (false, high, normal) or a channel than a unit.
_STATUS_LETTERS = set("HNS")
_DOUBTFUL_LETTERS = set("ACFK") | _STATUS_LETTERS
_ALSO_WORDS = {"second", "seconds", "sec", "min", "bar", "rad", "deg", "var", "amp", "arms", "g", "m", "s"}
# What is left of kΩ or µV in a code page that lacks the letter.
DAMAGED_UNIT = re.compile(r"[µumkKMG][?\ufffd]{1,2}|[?\ufffd]{1,2}[VAFHSWs]")
_OF_THE_ROOM = {"°C", "°F", "%", "%RH", "hPa", "s"}
_FUNCTION_NAME = re.compile(r"(?:DC|AC) ?[VAI]|OHM[24]W", re.IGNORECASE)


@lru_cache(maxsize=2048)
def unit_of_cell(text: str) -> str | None:
    spelt = notation.tidy(narrow(text)).removeprefix("[").removesuffix("]").strip()
    if spelt.startswith("("):
        spelt = spelt.strip("() ")
    return None if not spelt or spelt.split()[0] in CASE_LOST else logged_unit(spelt)


def with_unit_columns(columns: list[Column]) -> list[Column]:
    """Each column of numbers, with the column that holds its unit."""
    unit_columns = [column for column in columns if _holds_units(column, columns)]
    # A function such as DCV tells the unit only where no other column does: the reading may be in mV.
    unit_columns = [column for column in unit_columns if not _holds_functions(column)] or unit_columns
    unit_columns = [
        column for column in unit_columns if not _holds_prefixes_of_the_next(column, unit_columns)
    ]
    numeric = [column for column in columns if column.kind is Kind.NUMBER]
    measured = [column for column in numeric if not is_bookkeeping(column, column is columns[0])]
    measured = measured or numeric[-1:]
    owners = _owners(unit_columns, measured) if unit_columns and measured else {}
    return [_with_unit(column, owners.get(column.number)) for column in columns]


def _is_headed_unit(column: Column) -> bool:
    return headings.ABOUT_A_UNIT.search(column.name) is not None


def _holds_units(column: Column, columns: list[Column]) -> bool:
    if column.kind is not Kind.TEXT:
        return False
    if _is_headed_unit(column):
        return True
    if headings.CHANNEL.match(column.name) or headings.REMARKS.match(column.name):
        return False
    texts = {cell for cell in column.sample if cell.lower() not in NO_UNIT}
    texts = {text for text in texts if not notation.is_overload_word(text)}
    known = {
        text for text in texts if unit_of_cell(text) or text in CASE_LOST or DAMAGED_UNIT.fullmatch(text)
    }
    if known != texts and (known <= _ALSO_WORDS or headings.FUNCTION.search(column.name)):
        return False
    if known - _DOUBTFUL_LETTERS - {"m", "V", "W"}:
        return True
    if not known or any(len(text) == 1 for text in texts - known):  # channels A and B, flags T and F
        return False
    if known - _DOUBTFUL_LETTERS:
        return True
    follows_numbers = any(
        other.number == column.number - 1 and other.kind is Kind.NUMBER for other in columns
    )
    return not column.name and not known & _STATUS_LETTERS and (follows_numbers or known == {"A"})


def _holds_functions(column: Column) -> bool:
    if _is_headed_unit(column):
        return False
    return bool(headings.FUNCTION.search(column.name)) or all(map(_FUNCTION_NAME.fullmatch, column.sample))


def _holds_prefixes_of_the_next(column: Column, unit_columns: list[Column]) -> bool:
    precedes_units = any(unit_column.number == column.number + 1 for unit_column in unit_columns)
    return precedes_units and holds_prefixes(column)


def _owners(unit_columns: list[Column], measured: list[Column]) -> dict[int, Column]:
    """The column of units, by the number of the column that it belongs to."""
    numbers = {column.number for column in measured}
    each_precedes_numbers = all(unit_column.number + 1 in numbers for unit_column in unit_columns)
    units_come_first = each_precedes_numbers and unit_columns[0].number - 1 not in numbers
    owners: dict[int, Column] = {}
    for unit_column in sorted(unit_columns, key=_is_headed_unit, reverse=True):
        owner = _owner(unit_column, measured, units_come_first, is_alone=len(unit_columns) == 1)
        if owner.commented_unit and _holds_functions(unit_column):
            continue  # DCV does not say whether the comment's mV is right
        if _is_headed_unit(unit_column) or not owner.heading_unit or _is_next_to(owner, unit_column):
            owners.setdefault(owner.number, unit_column)
    if len(unit_columns) == 1:
        owners |= {column.number: unit_columns[0] for column in measured if _shares(column, unit_columns[0])}
    return owners


def _is_next_to(owner: Column, unit_column: Column) -> bool:
    return unit_column.number == owner.number + 1 and not unit_column.name


def _owner(unit_column: Column, measured: list[Column], units_come_first: bool, is_alone: bool) -> Column:
    subject = _subject(unit_column.name)
    by_name = [column for column in measured if subject and _subject(column.name) == subject]
    if not by_name and is_alone:
        by_name = [column for column in measured if _is_the_value(column)]
    if len(by_name) == 1:
        return by_name[0]
    before = [column for column in measured if column.number < unit_column.number]
    after = [column for column in measured if column.number > unit_column.number]
    if units_come_first or not before:
        return after[0]
    unstated = [column for column in before if not column.unit]
    return unstated[-1] if unstated and is_alone else before[-1]


def _is_the_value(column: Column) -> bool:
    return is_named_reading(column) or headings.VALUE.match(headings.bare(column.name)) is not None


def _subject(name: str) -> str:
    """What "CH1 Value" and "CH1 Unit" share."""
    return re.sub(r"units?|values?|readings?|[\W_]", "", headings.bare(name).lower())


def _shares(column: Column, unit_column: Column) -> bool:
    """One column of units may serve several, such as a minimum, a mean and a maximum."""
    if column.unit or _subject(unit_column.name):
        return False
    if is_climate(column) or headings.AUXILIARY.search(column.name):
        return False
    if not column.name and holds_whole_numbers(column):
        return False
    is_of_the_room = set(map(unit_of_cell, unit_column.sample)) <= _OF_THE_ROOM
    return _is_headed_unit(unit_column) or not is_of_the_room


def _with_unit(column: Column, unit_column: Column | None) -> Column:
    if unit_column is None:
        return column
    stated = [unit for cell in dict.fromkeys(unit_column.sample) if (unit := unit_of_cell(cell))]
    is_one_quantity = stated and all(units.compatible(stated[0], unit) for unit in stated)
    return replace(column, unit=stated[0] if is_one_quantity else column.unit, unit_column=unit_column.number)
