"""Columns that hold each reading's unit, and the columns of numbers that they belong to."""

import re
from dataclasses import replace
from functools import lru_cache

from labcal.importers import headings, notation
from labcal.importers.cells import Kind
from labcal.importers.columns import (
    Column,
    holds_whole_numbers,
    is_bookkeeping,
    is_climate,
    is_named_reading,
)
from labcal.importers.unit_names import PREFIXES, logged_unit, narrow
from procedures.gum import units

NO_UNIT = {"", "-", "--", "---", "----", "—", "none", "n/a", "na", "nan", "null", "1"}
# In capitals, these are milli or mega.
CASE_LOST = {"MV", "MA", "MF", "MH"}
# Alone, these letters are more often a status (false, high, normal) or a channel than a unit.
_STATUS_LETTERS = set("HNS")
_DOUBTFUL_LETTERS = set("ACFK") | _STATUS_LETTERS
_ALSO_WORDS = {"second", "seconds", "sec", "min", "bar", "rad", "deg", "amp", "arms", "g", "m", "s"}
_FUNCTION_NAME = re.compile(r"(?:DC|AC) ?[VAI]|OHM[24]W", re.IGNORECASE)


@lru_cache(maxsize=2048)
def unit_of_cell(text: str) -> str | None:
    spelt = notation.tidy(narrow(text)).removeprefix("[").removesuffix("]").strip()
    if spelt.startswith("("):
        spelt = spelt.strip("() ")
    return None if not spelt or spelt.split()[0] in CASE_LOST else logged_unit(spelt)


def with_unit_columns(columns: list[Column]) -> list[Column]:
    """Each column of numbers, with the column that holds its unit."""
    holders = [column for column in columns if _holds_units(column, columns)]
    # A function such as DCV tells the unit only where no other column does: the reading may be in mV.
    holders = [column for column in holders if not _holds_functions(column)] or holders
    holders = [column for column in holders if not _holds_prefixes(column, holders)]
    numeric = [column for column in columns if column.kind is Kind.NUMBER]
    measured = [column for column in numeric if not is_bookkeeping(column, column is columns[0])] or numeric[
        -1:
    ]
    owners = _owners(holders, measured) if holders and measured else {}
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
    known = {text for text in texts if unit_of_cell(text) or text in CASE_LOST}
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


def _holds_prefixes(column: Column, holders: list[Column]) -> bool:
    precedes_units = any(holder.number == column.number + 1 for holder in holders)
    return precedes_units and set(column.sample) <= set(PREFIXES)


def _owners(holders: list[Column], measured: list[Column]) -> dict[int, Column]:
    """The column of units, by the number of the column that it belongs to."""
    numbers = {column.number for column in measured}
    units_come_first = all(holder.number + 1 in numbers for holder in holders) and (
        holders[0].number - 1 not in numbers
    )
    owners: dict[int, Column] = {}
    for holder in sorted(holders, key=_is_headed_unit, reverse=True):
        owner = _owner(holder, measured, units_come_first, is_alone=len(holders) == 1)
        if _is_headed_unit(holder) or not owner.heading_unit or _is_next_to(owner, holder):
            owners.setdefault(owner.number, holder)
    if len(holders) == 1:
        owners |= {column.number: holders[0] for column in measured if _shares(column, holders[0])}
    return owners


def _is_next_to(owner: Column, holder: Column) -> bool:
    return holder.number == owner.number + 1 and not holder.name


def _owner(holder: Column, measured: list[Column], units_come_first: bool, is_alone: bool) -> Column:
    subject = _subject(holder.name)
    by_name = [column for column in measured if subject and _subject(column.name) == subject]
    if not by_name and is_alone:
        by_name = [column for column in measured if _is_the_value(column)]
    if len(by_name) == 1:
        return by_name[0]
    before = [column for column in measured if column.number < holder.number]
    after = [column for column in measured if column.number > holder.number]
    if units_come_first or not before:
        return after[0]
    unstated = [column for column in before if not column.unit]
    return unstated[-1] if unstated and is_alone else before[-1]


def _is_the_value(column: Column) -> bool:
    return is_named_reading(column) or headings.VALUE.match(headings.bare(column.name)) is not None


def _subject(name: str) -> str:
    """What "CH1 Value" and "CH1 Unit" share."""
    return re.sub(r"units?|values?|readings?|[\W_]", "", headings.bare(name).lower())


def _shares(column: Column, holder: Column) -> bool:
    """One column of units may serve several, such as a minimum, a mean and a maximum."""
    if column.unit or _subject(holder.name) or is_climate(column) or headings.AUXILIARY.search(column.name):
        return False
    if not column.name and holds_whole_numbers(column):
        return False
    is_of_the_room = {unit_of_cell(cell) for cell in holder.sample} <= {"°C", "°F", "%", "%RH", "hPa", "s"}
    return _is_headed_unit(holder) or not is_of_the_room


def _with_unit(column: Column, holder: Column | None) -> Column:
    if holder is None:
        return column
    stated = [unit for cell in dict.fromkeys(holder.sample) if (unit := unit_of_cell(cell))]
    is_one_quantity = stated and all(units.compatible(stated[0], unit) for unit in stated)
    return replace(column, unit=stated[0] if is_one_quantity else column.unit, unit_column=holder.number)
