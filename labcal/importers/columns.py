"""A column of a log, and what its heading and first cells say that it is."""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from labcal.importers import cells, channels, headings
from labcal.importers.cells import Kind
from labcal.importers.packed import Coded
from labcal.parsing.unit_names import PREFIXES

_CLIMATE_UNITS = ("°C", "°F", "%", "%RH", "hPa")
_IDENTIFIER = re.compile(r"[0-9]{5,}(?<!000)")  # a counter may well show 10000000 Hz throughout
_WHOLE_NUMBER = re.compile(r"\+?[0-9]+(?:[.,]0+)?")


class CommentedUnit(NamedTuple):
    """A unit that a comment has for a column. It is never applied unless the user states it."""

    unit: str
    line: int
    may_be_a_remark: bool  # as "# offset (mV)" may; "# time (s), voltage (mV)" is plainly about the columns


@dataclass(frozen=True)
class Column:
    number: int  # counted from 1
    name: str
    kind: Kind
    unit: str | None  # wherever the file has it, even in a comment. It serves to tell the columns apart.
    sample: tuple[str, ...]  # its cells in the first rows
    heading_unit: str | None = None  # stated above the data, and not in a comment
    unit_line: int | None = None  # of the setting that states it, if no heading does
    unit_column: int | None = None  # the number of the column that holds each reading's unit
    commented_unit: CommentedUnit | None = None

    @property
    def label(self) -> str:
        return f"{self.number}: {self.name}" if self.name else f"{self.number} ({self.sample[0]}, …)"


def is_climate(column: Column) -> bool:
    patterns = (headings.TEMPERATURE, headings.HUMIDITY, headings.PRESSURE)
    return column.unit in _CLIMATE_UNITS or any(pattern.search(column.name) for pattern in patterns)


def is_named_reading(column: Column) -> bool:
    return headings.READING.match(headings.bare(column.name)) is not None


def is_named_bookkeeping(column: Column) -> bool:
    """A counter, a clock, a channel number, a serial number or a setting."""
    return bool(headings.BOOKKEEPING.match(headings.bare(column.name))) or cells.is_tag(column.unit or "")


def is_identifier(column: Column) -> bool:
    """One long whole number throughout, as a serial number is."""
    is_named = is_named_reading(column) or headings.VALUE.match(headings.bare(column.name))
    is_constant = len(set(column.sample)) == 1
    return is_constant and not (column.unit or is_named) and bool(_IDENTIFIER.fullmatch(column.sample[0]))


def is_bookkeeping(column: Column, leftmost: bool) -> bool:
    """A counter, a clock, a channel number or a setting."""
    if is_named_bookkeeping(column) or names_channels(column):
        return True
    if is_named_reading(column) and not leftmost:
        return False
    if column.unit not in (None, "s", "ms"):
        return False
    if leftmost and cells.is_sequence(list(column.sample)):
        return True
    if column.name and headings.bare(column.name) != "t":
        return False
    return _is_a_clock(column, leftmost)


def _is_a_clock(column: Column, leftmost: bool) -> bool:
    """Of a column that is in seconds or has no unit."""
    values = [cells.any_value(number) for cell in column.sample if (number := cells.number_in(cell))]
    if len(values) < 3 or not all(earlier < later for earlier, later in pairwise(values)):
        return False
    if column.unit:
        return True
    # A drifting reading may rise steadily too, but not by a tenth of itself.
    is_elapsed_time = values[-1] > 1.1 * float(values[0]) >= 0
    is_unix_time = values[0] > 1e9
    return leftmost and (is_elapsed_time or is_unix_time)


def holds_whole_numbers(column: Column) -> bool:
    return all(map(_WHOLE_NUMBER.fullmatch, column.sample))


def holds_prefixes(column: Column) -> bool:
    return set(column.sample) <= set(PREFIXES)


def holds_channel_numbers(column: Column) -> bool:
    """Whether an unheaded column's numbers come in the order of a scan."""
    labels = Coded.of(column.sample)
    return (
        not column.name
        and bool(channels.numbers_of(labels))
        and channels.are_channels(labels, in_any_order=True)
    )


def names_channels(column: Column) -> bool:
    if cells.is_tag(column.unit or ""):
        return "CHAN" in (column.unit or "")
    if column.kind is Kind.NUMBER and not holds_whole_numbers(column):
        return False  # "Channel" may also stand above that channel's readings
    is_headed = not column.heading_unit and headings.CHANNEL.match(headings.bare(column.name))
    return bool(is_headed or all(map(headings.CHANNEL_NAME.fullmatch, column.sample)))
