"""A column of a log, and what its heading and first cells say that it is."""

import re
from dataclasses import dataclass

from labcal.importers import cells, headings
from labcal.importers.cells import Kind

_CLIMATE_UNITS = ("°C", "°F", "%", "%RH", "hPa")
_IDENTIFIER = re.compile(r"[0-9]{5,}")


@dataclass(frozen=True)
class Column:
    number: int  # counted from 1
    name: str
    kind: Kind
    unit: str | None  # wherever the file states it
    sample: tuple[str, ...]  # its cells in the first rows
    heading_unit: str | None = None  # stated above the data
    unit_line: int | None = None  # of the comment or setting that states it, if no heading does
    unit_column: int | None = None  # the number of the column that holds each reading's unit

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
