"""A file of readings: its columns for a preview, and the series in one of them."""

import statistics
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple

from labcal.importers import cells, choice, notation
from labcal.importers.cells import Kind
from labcal.importers.choice import EVERY_VALUE
from labcal.importers.errors import FileError, NumberError, quoted
from labcal.importers.extraction import OVERLOAD, Extraction, Found, Remark
from labcal.importers.layout import Column, Layout, find_layout
from labcal.importers.sheets import NumericCell
from labcal.importers.tables import Table, read_table
from labcal.importers.unit_names import read_unit
from procedures.gum import units

# In robust standard deviations. Only gross departures are flagged here; Grubbs' test comes later.
_FAR_OUT = 10
_ON_A_COVER = 8


class Reading(NamedTuple):
    line: int
    text: str  # as in the file
    value: Decimal  # in the unit of the series


@dataclass(frozen=True)
class Series:
    column: Column | None  # None when every cell was read, row by row
    unit: str | None
    readings: list[Reading]
    excluded: list[Remark]
    flags: list[Remark]  # doubtful, but kept
    notes: list[str]

    @property
    def n(self) -> int:
        return len(self.readings)

    @cached_property
    def mean(self) -> Decimal:
        return sum((reading.value for reading in self.readings), Decimal()) / self.n

    @cached_property
    def s(self) -> Decimal | None:
        if self.n < 2:
            return None
        squares = sum(((reading.value - self.mean) ** 2 for reading in self.readings), Decimal())
        return (squares / (self.n - 1)).sqrt()


@dataclass(frozen=True)
class Log:
    table: Table
    layout: Layout

    @property
    def columns(self) -> list[Column]:
        """Those that hold numbers."""
        return [column for column in self.layout.columns if column.kind is Kind.NUMBER]

    @cached_property
    def suggested(self) -> int | None:
        return choice.readings_column(self.layout)

    def series(
        self,
        column: str | int | None = None,
        *,
        first_line: int | None = None,
        last_line: int | None = None,
        unit: str | None = None,
        to_unit: str | None = None,
        decimal_mark: str | None = None,
    ) -> Series:
        """`unit` is that of bare numbers, where the file states none; `to_unit` is the one wanted.

        `decimal_mark` answers FileError("decimal_mark"). It describes the file, not the user.
        """
        chosen = self._column(column)
        extraction = Extraction(self.layout, first_line, last_line)
        found = _without_fluke_overloads(list(extraction.numbers(chosen)), extraction.excluded)
        if not found:
            cause = (
                f" Line {extraction.excluded[0].line}: {extraction.excluded[0].reason}."
                if extraction.excluded
                else ""
            )
            raise FileError("rows" if first_line or last_line else "column", f"There are no readings.{cause}")
        mark, notes = self.decimal_mark(found, decimal_mark)
        stated = chosen.unit if chosen else None
        bare_unit = _bare_unit(found, stated, unit, to_unit)
        target = bare_unit if to_unit is None else to_unit
        readings = [_reading(item, mark, bare_unit, target) for item in found]
        excluded = sorted(extraction.excluded, key=lambda remark: remark.line)
        if chosen is None:
            notes.append("Every value was read, row by row, as one series.")
        if len(self.table.sheets) > 1:
            notes.append(f"Read from the sheet {quoted(self.table.sheet)} of {len(self.table.sheets)}.")
        return Series(chosen, target, readings, excluded, _flags(readings, excluded), notes)

    def _column(self, wanted: str | int | None) -> Column | None:
        if wanted is None or wanted == "":
            wanted = self.suggested
            if wanted is None:
                listed = choice.listed(self.columns or list(self.layout.columns))
                raise FileError("column", f"Choose the column of readings: {listed}.")
        column = None if wanted == EVERY_VALUE else choice.named_column(self.layout, wanted)
        if column and column.kind is not Kind.NUMBER:
            raise FileError(
                "column", f"Column {column.label} holds no numbers. These do: {choice.listed(self.columns)}."
            )
        self._check_not_split_at_decimal_commas()
        return column

    def _check_not_split_at_decimal_commas(self) -> None:
        width = len(self.layout.heading)
        for line, row in self.layout.sample if self.table.separator == "," and width else ():
            if len(row) > width and row[width][:1].isdigit() and row[width - 1].lstrip("+-").isdigit():
                raise FileError(
                    "file",
                    f"Line {line} has more cells than the heading: commas seem to both separate cells and "
                    "stand inside numbers. Save the file with semicolons or tabs.",
                )

    def decimal_mark(self, found: list[Found], stated: str | None) -> tuple[str, list[str]]:
        """The mark for numbers such as 1,234, which read both ways, with a note on how it was settled."""
        if stated not in (None, "", ".", ","):
            raise FileError("decimal_mark", "The decimal mark is a point or a comma.")
        doubtful = next((item for item in found if item.number.ambiguous), None)
        if doubtful is None or stated:
            return stated or ".", []
        written = "," if "," in doubtful.text else "."
        proved = cells.marks_proved_by(item.number for item in found)
        if len(proved) == 1 and written not in proved and _nearer_as_fraction(doubtful, found):
            proved = {".", ","}
        proved = proved or self._marks_elsewhere() or self._usual_marks(written)
        fraction, thousands = sorted(
            (doubtful.number.with_point or Decimal(), doubtful.number.with_comma or Decimal()), key=abs
        )
        if len(proved) != 1:
            raise FileError(
                "decimal_mark",
                f"{quoted(doubtful.text)} on line {doubtful.line} could be {fraction:f} or {thousands:f}, "
                "and the file does not say which. Choose the decimal mark.",
            )
        mark = proved.pop()
        if mark == written == ".":
            return mark, []
        return mark, [
            f"{quoted(doubtful.text)} was read as {doubtful.number.value(mark):f}, like the rest of the file."
        ]

    def _marks_elsewhere(self) -> set[str]:
        for _, row in self.layout.preamble:
            if row[0] == "Decimal_Separator" and row[1:] in (["."], [","]):
                return {row[1]}
        texts = (
            cell for column in self.columns for cell in column.sample if not isinstance(cell, NumericCell)
        )
        return cells.marks_proved_by(cells.number_in(cell) for cell in texts)

    def _usual_marks(self, written: str) -> set[str]:
        # Semicolons separate cells precisely where the comma is the decimal mark.
        return {written} if written == "." or self.table.separator == ";" else set()


def open_log(
    data: bytes, *, sheet: str | None = None, separator: str | None = None, encoding: str | None = None
) -> Log:
    table = read_table(data, sheet=sheet, separator=separator, encoding=encoding)
    if sheet or len(table.sheets) < 2:
        return Log(table, find_layout(table))
    # A cover sheet, with a few numbers or none, may come before the data.
    logs = []
    for name in table.sheets[:4]:
        other = table if name == table.sheet else read_table(data, sheet=name, separator=separator)
        with suppress(FileError):
            logs.append(Log(other, find_layout(other)))
            if _longest_column(logs[-1]) > _ON_A_COVER:
                break
    return max(logs, key=_longest_column) if logs else Log(table, find_layout(table))


def _longest_column(log: Log) -> int:
    return max(
        (sum(cells.number_in(cell) is not None for cell in one.sample) for one in log.columns), default=0
    )


def _nearer_as_fraction(doubtful: Found, found: list[Found]) -> bool:
    """One 1,234 among 1.2339 and 1.2341 is a slip of the finger rather than thousands."""
    typical = statistics.median(
        abs(cells.any_value(item.number)) for item in found if not item.number.ambiguous
    )
    return typical < abs(cells.any_value(doubtful.number)) * 30


def _without_fluke_overloads(found: list[Found], excluded: list[Remark]) -> list[Found]:
    """The Fluke 8842A's overload code is also a possible reading of 10 GΩ or 10 GHz: the others tell."""
    code = notation.FLUKE_OVERLOAD
    sizes = [abs(cells.any_value(item.number)) for item in found]
    if code not in sizes or any(size != code and code / 2 < size < code * 2 for size in sizes):
        return found
    pairs = list(zip(found, sizes, strict=True))
    excluded += [
        Remark(item.line, item.text, f"{OVERLOAD} ({item.text})") for item, size in pairs if size == code
    ]
    return [item for item, size in pairs if size != code]


def _bare_unit(found: list[Found], stated: str | None, given: str | None, wanted: str | None) -> str | None:
    if given:
        try:
            return read_unit(given)
        except NumberError as error:
            raise FileError("unit", str(error)) from error
    in_cells = dict.fromkeys(item.number.rest for item in found)
    if "" in in_cells and len(in_cells) > 2 and not stated:
        line = next(item.line for item in found if not item.number.rest)
        raise FileError("unit", f"Line {line} has no unit, and the others have several. Choose its unit.")
    return (stated if "" in in_cells else None) or next(filter(None, in_cells), wanted)


def _reading(item: Found, mark: str, bare_unit: str | None, target: str | None) -> Reading:
    value = item.number.value(mark)
    if value is None:
        value = cells.any_value(item.number)
    unit = item.number.rest or bare_unit
    if unit and target is not None and unit != target:
        try:
            value = units.convert(value, unit, target)
        except units.UnitError as error:
            wanted = target or "a pure number"
            message = (
                f"Line {item.line} is in {unit}, which cannot become {wanted}. Choose other rows or columns."
            )
            raise FileError("unit", message) from error
    return Reading(item.line, str(item.text), value)


def _flags(readings: list[Reading], excluded: list[Remark]) -> list[Remark]:
    values = [float(reading.value) for reading in readings]
    centre = statistics.median(values)
    spread = 1.4826 * statistics.median(abs(value - centre) for value in values)
    # A steady display repeats one value, so its last digit is the least spread there can be.
    spread = max(spread, min(10.0 ** int(reading.value.as_tuple().exponent) for reading in readings[:1000]))
    overloads = [remark.line for remark in reversed(excluded) if remark.reason.startswith(OVERLOAD)]
    flags = []
    for reading, value in zip(readings, values, strict=True):
        reasons = []
        while overloads and overloads[-1] < reading.line:
            overloads.pop()
            reasons = ["follows an overload, so it may be unsettled"]
        if len(values) >= 5 and abs(value - centre) > _FAR_OUT * spread:
            reasons.append("far from the other readings")
        if reasons:
            flags.append(Remark(reading.line, reading.text, "; ".join(reasons)))
    return flags
