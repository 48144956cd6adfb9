"""Which columns of a log may say what each reading is of: its channel, function or test point."""

import re

from labcal.importers import cells, channels, headings
from labcal.importers.cells import Kind
from labcal.importers.columns import (
    Column,
    holds_prefixes,
    is_climate,
    is_named_bookkeeping,
    names_channels,
)
from labcal.importers.layout import Layout
from labcal.importers.packed import Coded
from labcal.parsing.unit_names import function_in
from procedures.gum import units

_CHANNELS_OF_A_SLOT = 40


def label_columns(layout: Layout, readings: Column) -> list[Column]:
    clocks = [column for column in layout.columns if column.kind is Kind.TIME]
    has_one_time = bool(clocks) and all(len(set(clock.sample)) == 1 for clock in clocks)
    return [
        column
        for column in layout.columns
        if not _is_part_of_the_reading(column, readings) and _may_hold_labels(column, has_one_time)
    ]


def _is_part_of_the_reading(column: Column, readings: Column) -> bool:
    """Its number, its unit, or the prefix before its unit."""
    if column.number in (readings.number, readings.unit_column):
        return True
    return column.number + 1 == readings.unit_column and holds_prefixes(column)


def _may_hold_labels(column: Column, has_one_time: bool) -> bool:
    if column.kind is Kind.TIME:
        return False
    if column.kind is Kind.TEXT or names_channels(column) or names_test_points(column):
        return True
    if is_named_bookkeeping(column) and any(map(function_in, column.sample)):  # a range such as 10 V DC
        return True
    is_sequence = cells.is_sequence(list(column.sample))
    # Some loggers put their own name, which may be that of a room, above their counter.
    if names_origins(column) and not column.heading_unit and not is_sequence:
        return True
    if not _holds_whole_numbers_or_junk(column):
        return False
    if column.name in ("AC", "DC"):
        return True
    if _is_measured(column) or headings.AUXILIARY.search(column.name):
        return False
    if is_only_bookkeeping(column):
        return not is_sequence and headings.PLAIN_NUMBER.match(column.name) is not None
    # Among rows that all have one time, 1, 2 and 3 are channels rather than a counter.
    return not is_sequence or (has_one_time and column.number > 1) or may_be_one_scan(column)


def _holds_whole_numbers_or_junk(column: Column) -> bool:
    """One spoilt cell must not hide a column of channels. One number with decimals shows that it is none."""
    return channels.are_mostly_numbers(Coded.of(column.sample)) and not any(map(_has_decimals, column.sample))


def _has_decimals(cell: str) -> bool:
    number = cells.number_in(cell)
    return number is not None and number is not cells.OVERLOADED and cells.whole_number(cell) is None


def _is_measured(column: Column) -> bool:
    """Without a heading, the unit that stands behind a channel's number may be that of its reading."""
    if column.name:
        return bool(column.unit) or is_climate(column)
    return is_climate(column) and not column.unit_column


def may_be_one_scan(column: Column) -> bool:
    """Unheaded numbers that count from 101 or the like, for no longer than a scanner's channels do."""
    if column.name or len(column.sample) > _CHANNELS_OF_A_SLOT or not cells.is_sequence(list(column.sample)):
        return False
    numbers = [int(cell) for cell in column.sample]
    return numbers[0] % 100 == 1 and channels.have_slots(numbers)


def names_origins(column: Column) -> bool:
    """Whether it says where each reading was taken, or with what.

    A heading such as Room or DMM may also stand above what was measured there.
    """
    has_decimals = column.kind is Kind.NUMBER and any(re.search("[.,]", cell) for cell in column.sample)
    if has_decimals and not is_named_bookkeeping(column):
        return False
    name = headings.bare(column.name)
    return any(pattern.match(name) for pattern in (headings.ORIGIN, headings.SERIAL, headings.CHANNEL))


def names_test_points(column: Column) -> bool:
    is_frequency = not column.name and units.compatible(column.unit or "", "Hz")
    return is_frequency or bool(headings.TEST_POINT.search(column.name) or headings.SCALE.match(column.name))


def is_only_bookkeeping(column: Column) -> bool:
    """A range or a status follows the readings. A serial number or a set point says what they are of."""
    is_id = headings.bare(column.name).lower() == "id"
    return is_named_bookkeeping(column) and not (is_id or names_origins(column) or names_test_points(column))
