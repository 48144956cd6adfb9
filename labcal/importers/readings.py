"""A file of readings: its columns for a preview, and the series in one of them."""

import statistics
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property
from itertools import islice

import numpy as np

from labcal.importers import cells, choice, doubts, headings, mixtures
from labcal.importers.cells import Kind
from labcal.importers.choice import EVERY_VALUE
from labcal.importers.columns import Column
from labcal.importers.errors import NoReadings
from labcal.importers.extraction import Extraction, NumberCell
from labcal.importers.gathering import Gathered, gather
from labcal.importers.label_columns import label_columns
from labcal.importers.layout import Layout, find_layout
from labcal.importers.packed import Coded
from labcal.importers.series import Converter, Reading, Series, readings_of
from labcal.importers.series_units import converter, rough_scale, settle_units
from labcal.importers.sheets import NumericCell
from labcal.importers.splits import Levels
from labcal.importers.tables import Table, cell_at, read_table
from labcal.parsing.errors import FileError, quoted

__all__ = ["Log", "Reading", "Series", "open_log"]

_MOST_ON_A_COVER = 8  # numbers in a column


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
        only: str | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> Series:
        """`unit` is the file's unit as the user states it, and `to_unit` the one to convert to.

        `decimal_mark` is the file's. It answers FileError("decimal_mark").
        `only` answers a Mixture. `progress` is told now and then of the line that has been reached.
        """
        chosen = self._column(column)
        extraction = Extraction(self.layout, first_line, last_line)
        beside = label_columns(self.layout, chosen) if chosen else []
        gathered, examples = gather(extraction, chosen, beside, progress)
        excluded = sorted(extraction.excluded, key=lambda remark: remark.line)
        if not len(gathered.lines):
            cause = f" Line {excluded[0].line}: {excluded[0].reason}." if excluded else ""
            field = "rows" if first_line or last_line else "column"
            raise NoReadings(field, f"There are no readings.{cause}")
        if chosen and extraction.own_heading:
            chosen = _under_heading(chosen, extraction.own_heading[1])
        mark, notes = self.decimal_mark(examples, decimal_mark)

        in_base_units = gathered.styles.mapped(lambda style: rough_scale(style, mark, chosen))
        selection = mixtures.select(gathered, _levels(gathered, in_base_units), self.layout, chosen, only)
        gathered = gathered.where(selection.mask)
        settled = settle_units(gathered, self.layout, chosen, unit, to_unit)
        converters = gathered.styles.mapped(lambda style: converter(style, mark, settled))

        levels = _levels(gathered, converters.mapped(_scale_of))
        notes += [*selection.notes, *settled.notes, *doubts.change_of_level(gathered.lines, levels)]
        return Series(
            chosen,
            settled.target,
            readings_of(gathered.lines, gathered.texts, gathered.digits, converters),
            excluded,
            doubts.flags(gathered.lines, gathered.texts, levels, excluded),
            notes + self._notes(chosen, extraction),
            selection.parts,
            settled.is_assumed,
            settled.notes if settled.is_assumed else [],
        )

    def _notes(self, column: Column | None, extraction: Extraction) -> list[str]:
        notes = []
        if extraction.comment:
            line, row = extraction.comment
            notes.append(f"A comment stands among the readings, on line {line}: {quoted(' '.join(row), 80)}.")
        if column is None:
            notes.append("Every value was read, row by row, as one series.")
        if len(self.table.sheets) > 1:
            notes.append(f"Read from the sheet {quoted(self.table.sheet)} of {len(self.table.sheets)}.")
        return notes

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

    def decimal_mark(self, found: list[NumberCell], stated: str | None) -> tuple[str, list[str]]:
        """The mark for numbers such as 1,234, which read both ways, with a note on how it was settled.

        `found` are examples of the column's numbers.
        """
        if stated not in (None, "", ".", ","):
            raise FileError("decimal_mark", "The decimal mark is a point or a comma.")
        doubtful = next((cell for cell in found if cell.number.ambiguous), None)
        if doubtful is None or stated:
            return stated or ".", []
        written = "," if "," in doubtful.text else "."
        proved = cells.marks_proved_by(cell.number for cell in found)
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
            if _longest_column(logs[-1]) > _MOST_ON_A_COVER:
                break
    return max(logs, key=_longest_column) if logs else Log(table, find_layout(table))


def _longest_column(log: Log) -> int:
    return max(
        (sum(cells.number_in(cell) is not None for cell in column.sample) for column in log.columns),
        default=0,
    )


def _nearer_as_fraction(doubtful: NumberCell, examples: list[NumberCell]) -> bool:
    """One 1,234 among 1.2339 and 1.2341 is a slip of the finger rather than thousands."""
    clear = [abs(cells.any_value(cell.number)) for cell in examples if not cell.number.ambiguous]
    return statistics.median(clear) < abs(cells.any_value(doubtful.number)) * 30


def _under_heading(column: Column, heading: list[str]) -> Column:
    name = cell_at(heading, column.number - 1)
    unit = headings.unit_in(name)
    return replace(column, name=name, unit=unit, heading_unit=unit, unit_line=None, commented_unit=None)


def _scale_of(convert: Converter) -> tuple[float, float]:
    return float(convert("1") - convert("0")), float(convert("0"))


def _levels(gathered: Gathered, scales: Coded[tuple[float, float]]) -> Levels:
    """Each number times its factor and plus its offset."""
    factors = np.array([factor for factor, _ in scales.values])[scales.codes]
    offsets = np.array([offset for _, offset in scales.values])[scales.codes]
    exponents = [int(Decimal(digits).as_tuple().exponent) for digits in islice(gathered.digits, 1000)]
    last_digit = min(10.0**exponent * factor for exponent, factor in zip(exponents, factors, strict=False))
    return Levels(gathered.values * factors + offsets, float(last_digit))
