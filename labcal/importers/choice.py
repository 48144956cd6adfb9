"""Which column of a log holds the readings."""

import re

from labcal.importers import cells, headings
from labcal.importers.cells import Kind
from labcal.importers.columns import (
    Column,
    holds_channel_numbers,
    holds_whole_numbers,
    is_bookkeeping,
    is_climate,
    is_identifier,
    is_named_bookkeeping,
    is_named_reading,
)
from labcal.importers.layout import Layout
from labcal.parsing import notation
from labcal.parsing.errors import FileError, quoted

EVERY_VALUE = 0
_INSTRUMENT_NOTATION = re.compile(r"[+-][0-9.]+E[+-][0-9]+")


def named_column(layout: Layout, wanted: str | int, field: str = "column") -> Column:
    """The column with this number, counted from 1, or this heading."""
    text = " ".join(str(wanted).split())
    matchers = (
        lambda column: str(column.number) == text,
        lambda column: column.name == text,
        lambda column: column.name.casefold() == text.casefold(),
        lambda column: headings.bare(column.name).casefold() == text.casefold(),
    )
    for matches in matchers:
        matching = [column for column in layout.columns if matches(column)]
        if len(matching) == 1:
            return matching[0]
        if matching:
            raise FileError(
                field, f"Several columns are called {quoted(text)}: {listed(matching)}. Give a number."
            )
    raise FileError(
        field, f"There is no column {quoted(text)} with data. There are {listed(list(layout.columns))}."
    )


def listed(columns: list[Column]) -> str:
    return "; ".join(column.label[:60] for column in columns[:60]) + ("; …" if len(columns) > 60 else "")


def readings_column(layout: Layout) -> int | None:
    """Its number where that is clear, EVERY_VALUE for lines of SCPI replies, and otherwise None."""
    numeric = [column for column in layout.columns if column.kind is Kind.NUMBER]
    if len(layout.columns) == 1:
        if not numeric or _is_counter_or_serial_number(numeric[0]):
            return None
        return numeric[0].number
    if _are_replies(layout):
        return EVERY_VALUE
    candidates = [column for column in numeric if not is_bookkeeping(column, column is numeric[0])]
    candidates = [column for column in candidates if not _is_incidental(column, layout)] or candidates
    if not all(map(holds_whole_numbers, candidates)):
        candidates = [column for column in candidates if not holds_channel_numbers(column)]
    named = [column for column in candidates if is_named_reading(column)]
    beside_climate = [column for column in candidates if not is_climate(column)]
    if len(beside_climate) == 1 and not _stands_out(beside_climate[0], candidates):
        beside_climate = []
    for narrowed in (candidates, named, beside_climate):
        if len(narrowed) == 1:
            return narrowed[0].number
    return None


def _is_counter_or_serial_number(column: Column) -> bool:
    """Such a column is all that remains of a log whose readings are missing."""
    is_counter = is_named_bookkeeping(column) and cells.is_sequence(list(column.sample))
    return is_counter or headings.SERIAL.match(headings.bare(column.name)) is not None


def _is_incidental(column: Column, layout: Layout) -> bool:
    """A serial number, a logger's battery, or a figure that only the first row has."""
    is_once = len(column.sample) == 1 and len(layout.sample) > 2 and not is_named_reading(column)
    is_of_the_logger = bool(headings.AUXILIARY.search(column.name)) and not column.unit
    return is_once or is_identifier(column) or is_of_the_logger


def _stands_out(column: Column, candidates: list[Column]) -> bool:
    """Whether the one column beside the room's conditions is plainly what was measured."""
    if column.unit:
        return not headings.AUXILIARY.search(column.name)
    return all(other.name for other in candidates) and not holds_whole_numbers(column)


def _are_replies(layout: Layout) -> bool:
    """Several lines of an instrument's comma-separated replies, rather than a table of channels."""
    rows = [row for _, row in layout.sample]
    if layout.heading or not all(_INSTRUMENT_NOTATION.fullmatch(cell) for row in rows for cell in row):
        return False
    values = [_without_overloads(column.sample) for column in layout.columns]
    if len(values) < 3 or not all(values):
        return False
    means = [sum(column) / len(column) for column in values]
    scatter = max(max(column) - min(column) for column in values)
    ragged = len({len(row) for row in rows}) > 1
    return ragged or max(means) - min(means) <= 2 * scatter


def _without_overloads(texts: tuple[str, ...]) -> list[float]:
    return [value for value in map(float, texts) if abs(value) < notation.OVERLOAD_MAGNITUDE]
