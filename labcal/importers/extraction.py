"""The rows of a log that hold readings, with every line that was left out and why."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property, lru_cache
from typing import NamedTuple

from labcal.importers import cells, headings
from labcal.importers.cells import Kind
from labcal.importers.columns import Column
from labcal.importers.layout import Layout
from labcal.importers.shapes import LABVIEW_END, is_comment, is_setting, is_summary_heading, shape_of
from labcal.importers.tables import Row, cell_at
from labcal.importers.unit_columns import unit_of_cell
from labcal.parsing import notation
from labcal.parsing.errors import FileError, quoted
from labcal.parsing.notation import Written
from labcal.parsing.unit_names import function_in

OVERLOAD = "overload"
_DIGITS = b"0123456789+"
_MOST_FORMS = 20_000


class Remark(NamedTuple):
    line: int
    text: str
    reason: str


class NumberCell(NamedTuple):
    line: int
    text: str
    number: Written


Found = NumberCell  # its released name


@dataclass
class Extraction:
    """Walks the data rows between two lines; what it passes over is gathered in `excluded`."""

    layout: Layout
    first_line: int | None = None
    last_line: int | None = None
    excluded: list[Remark] = field(default_factory=list)
    own_heading: Row | None = None  # of a later table, in which the chosen rows lie
    comment: Row | None = None  # the first that stands between two readings

    def numbers(self, column: Column | None) -> Iterator[NumberCell]:
        """Of one column, or with None of every cell, row by row."""
        for line, row in self.rows(column):
            for text in [cell_at(row, column.number - 1)] if column else filter(None, row):
                if number := self.number(line, text):
                    if column and column.unit_column and not number.rest:
                        number = number._replace(
                            rest=unit_of_cell(cell_at(row, column.unit_column - 1)) or ""
                        )
                    yield NumberCell(line, text, number)

    def number(self, line: int, text: str) -> Written | None:
        """None for a cell that is left out."""
        number = cells.number_in(text)
        if reason := _unusable(text, number):
            self.excluded.append(Remark(line, text, reason))
            return None
        return number

    def rows(self, column: Column | None) -> Iterator[Row]:
        index = column.number - 1 if column else 0
        first_line = self.first_line or 0
        last_line = self.last_line
        # A row that differs from a row of data only in its digits is data. That spares a long log the checks.
        forms: set[bytes] = set()
        other_table: Row | None = None
        comment: Row | None = None
        started = False
        in_labview_header = False
        for line, row in self.layout.rows():
            if last_line and line > last_line:
                return
            form = "\x1f".join(row).encode().translate(None, _DIGITS)
            if form in forms:
                if line >= first_line:
                    started = True
                    yield line, row
            elif self.layout.heading[:1] == ["X_Value"] and (in_labview_header or row[0] == "Channels"):
                in_labview_header = row[0] != LABVIEW_END
                forms.clear()
            elif tuple(row) in self._preamble:
                if not started and row == self.layout.heading:
                    self.own_heading = None
            elif started and _starts_a_section(row):
                other_table = (line, row)
                forms.clear()
            elif is_comment(row):
                if started and not comment:
                    comment = (line, row)
                forms.clear()
            elif self._is_heading(row, column) or (started and _heads_a_summary(row)):
                if started or is_summary_heading(row):
                    other_table = (line, row)
                else:
                    self.own_heading = (line, row)
                    other_table = None
                forms.clear()
            elif remark := self._fault(line, row, index, other_table):
                if line >= first_line:
                    self.excluded.append(remark)
            elif other_table:
                raise FileError(
                    "rows", f"Line {other_table[0]} starts another table. Choose the rows to read."
                )
            else:
                if len(forms) < _MOST_FORMS:
                    forms.add(form)
                if line >= first_line:
                    started = True
                    self.comment = comment
                    yield line, row

    def _fault(self, line: int, row: list[str], index: int, other_table: Row | None) -> Remark | None:
        """Why the row holds no reading."""
        lead = self.layout.columns[0]
        text = cell_at(row, index)
        is_labelled = self._is_labelled(row)
        is_under_a_summary = other_table and _heads_a_summary(other_table[1])
        if is_under_a_summary or _is_summary(row, index, self._words, is_labelled):
            return Remark(line, text, "a summary, not a reading")
        if is_labelled and lead.kind is not Kind.TEXT and lead.number - 1 != index:
            return Remark(line, " ".join(row)[:80], "not a row of the table")
        has_own_name = lead.kind is Kind.TEXT and not lead.name and lead.sample.count(row[0]) < 2
        if has_own_name and is_setting(row):
            return Remark(line, " ".join(row)[:80], "a setting, not a reading")
        if index == len(row) - 1 and len(row) < self._least_width:
            return Remark(line, text, "the line is cut short")
        return None

    def _is_labelled(self, row: list[str]) -> bool:
        return cells.kind_of(cell_at(row, self.layout.columns[0].number - 1)) is Kind.TEXT

    def _is_heading(self, row: list[str], column: Column | None) -> bool:
        texts = [
            cell_at(row, other.number - 1) for other in self.layout.columns if other.kind is not Kind.TEXT
        ]
        if not texts or not self._is_labelled(row) or set(shape_of(texts)) != {Kind.TEXT}:
            return False
        if len(texts) > 1:
            return True
        # Words in place of a single number are a heading only if they state a unit.
        return bool(column and headings.unit_in(texts[0])) and not any(map(str.isdigit, texts[0]))

    @cached_property
    def _preamble(self) -> set[tuple[str, ...]]:
        """The rows above the data, which come again where files were joined."""
        return {tuple(row) for _, row in self.layout.preamble if not all(map(cells.number_in, row))}

    @cached_property
    def _words(self) -> dict[int, set[str]]:
        columns = self.layout.columns
        return {column.number - 1: set(column.sample[:3]) for column in columns if column.kind is Kind.TEXT}

    @cached_property
    def _least_width(self) -> int:
        """The fewest cells among the first rows, but for the last of them, which may itself be cut short."""
        widths = [len(row) for _, row in self.layout.sample[:-1]]
        return min(widths) if len(widths) > 1 else 0


def _starts_a_section(row: list[str]) -> bool:
    """A line such as "Channel 2" or "# AC" between the readings."""
    text = " ".join(row).strip("#/!%[]:=-* ")
    if len(text) > 20 or (len(row) > 1 and not is_comment(row)):
        return False
    names_a_function = len(text.split()) <= 2 and function_in(text) and not any(map(str.isdigit, text))
    return bool(
        headings.CHANNEL_NAME.fullmatch(text) or (names_a_function and cells.kind_of(text) is Kind.TEXT)
    )


def _heads_a_summary(row: list[str]) -> bool:
    """Below the readings, one word such as "Average" is enough."""
    if len(row) == 1:
        return headings.SUMMARY.fullmatch(row[0]) is not None
    return is_summary_heading(row) and Kind.NUMBER not in shape_of(row)


def _is_summary(row: list[str], index: int, words: dict[int, set[str]], is_labelled: bool) -> bool:
    """A row such as "Mean, 1.0003" under the readings."""
    neighbours = [index + 1]
    if is_labelled or not row[0]:
        neighbours += range(index)
    for place in neighbours:
        cell = cell_at(row, place)
        if cell[:1].isalpha() and headings.SUMMARY.fullmatch(cell) and cell not in words.get(place, ()):
            return True
    return False


@lru_cache(maxsize=256)  # so that a long run of overloads shares its words
def _unusable(text: str, number: Written | None) -> str | None:
    if number is None:
        return f"{quoted(text)} is not a number" if text else "empty"
    value: Decimal = cells.any_value(number)
    if abs(value) >= notation.OVERLOAD_MAGNITUDE:
        return f"{OVERLOAD} or no reading ({text})"
    if abs(value.adjusted()) > -notation.SMALLEST_EXPONENT:
        return f"{quoted(text)} has an exponent out of range"
    return None
