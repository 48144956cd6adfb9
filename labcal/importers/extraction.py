"""The values of one column of a log, with every line that was left out and why."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from labcal.importers import cells, headings, notation
from labcal.importers.cells import Kind
from labcal.importers.errors import FileError, quoted
from labcal.importers.layout import LABVIEW_END, Column, Layout, is_comment, shape_of
from labcal.importers.notation import Written
from labcal.importers.tables import Row, cell_at
from labcal.importers.unit_names import logged_unit

OVERLOAD = "overload"


class Remark(NamedTuple):
    line: int
    text: str
    reason: str


class Found(NamedTuple):
    line: int
    text: str
    number: Written


@dataclass
class Extraction:
    """Walks the data rows between two lines; what it passes over is gathered in `excluded`."""

    layout: Layout
    first_line: int | None = None
    last_line: int | None = None
    excluded: list[Remark] = field(default_factory=list)

    def numbers(self, column: Column | None) -> Iterator[Found]:
        """Of one column, or with None of every cell, row by row."""
        index = column.number - 1 if column else 0
        unit_index = self._unit_index(column)
        for line, row in self._data_rows(index):
            for text in [cell_at(row, index)] if column else filter(None, row):
                number = cells.number_in(text)
                if reason := _unusable(text, number):
                    self.excluded.append(Remark(line, text, reason))
                elif number:
                    if unit_index and not number.rest:
                        number = number._replace(rest=logged_unit(cell_at(row, unit_index)) or "")
                    yield Found(line, text, number)

    def _unit_index(self, column: Column | None) -> int | None:
        """Some instruments put each reading's unit in the next column."""
        after = next(
            (other for other in self.layout.columns if column and other.number == column.number + 1), None
        )
        if after is None or after.kind is not Kind.TEXT:
            return None
        named = headings.UNIT.search(after.name.split()[-1]) if after.name else False
        plain_units = all(logged_unit(cell) and cell not in "FHNSAK" for cell in after.sample[:50])
        return after.number - 1 if named or plain_units else None

    def _data_rows(self, index: int) -> Iterator[Row]:
        layout, lead = self.layout, self.layout.columns[0]
        widths = [len(row) for _, row in layout.sample]
        usual_width = max(set(widths), key=widths.count)
        words = {
            column.number - 1: set(column.sample[:3]) for column in layout.columns if column.kind is Kind.TEXT
        }
        repeated = {tuple(row) for _, row in layout.preamble}
        other_table: Row | None = None
        started = in_labview_header = False
        for line, row in layout.rows():
            if self.last_line and line > self.last_line:
                return
            if layout.heading[:1] == ["X_Value"] and (in_labview_header or row[0] == "Channels"):
                in_labview_header = row[0] != LABVIEW_END
                continue
            if line < (self.first_line or 0) or is_comment(row) or tuple(row) in repeated:
                continue
            text = cell_at(row, index)
            is_labelled = cells.kind_of(cell_at(row, lead.number - 1)) is Kind.TEXT
            if is_labelled and len(layout.columns) > 1 and self._is_heading(row):
                other_table = (line, row) if started else None
            elif _is_summary(row, index, words, is_labelled) or (
                other_table and _is_summary_heading(other_table[1])
            ):
                self.excluded.append(Remark(line, text, "a summary, not a reading"))
            elif is_labelled and lead.kind is not Kind.TEXT and lead.number - 1 != index:
                self.excluded.append(Remark(line, " ".join(row)[:80], "not a row of the table"))
            elif other_table:
                raise FileError(
                    "rows", f"Line {other_table[0]} starts another table. Choose the rows to read."
                )
            elif index == len(row) - 1 < usual_width - 1 and min(widths[:-1], default=0) > len(row):
                self.excluded.append(Remark(line, text, "the line is cut short"))
            else:
                started = True
                yield line, row

    def _is_heading(self, row: list[str]) -> bool:
        numeric = [column.number - 1 for column in self.layout.columns if column.kind is not Kind.TEXT]
        texts = [cell_at(row, index) for index in numeric]
        return len(row) > 1 and bool(texts) and set(shape_of(texts)) == {Kind.TEXT} and len(numeric) > 1


def _is_summary(row: list[str], index: int, words: dict[int, set[str]], is_labelled: bool) -> bool:
    """A row such as "Mean, 1.0003" under the readings."""
    before = range(min(index, len(row))) if is_labelled or not row[0] else ()
    return any(
        at != index and headings.SUMMARY.fullmatch(row[at]) and row[at] not in words.get(at, ())
        for at in (*before, *range(index + 1, min(index + 2, len(row))))
        if row[at][:1].isalpha()
    )


def _is_summary_heading(row: list[str]) -> bool:
    return sum(bool(headings.SUMMARY.fullmatch(cell)) for cell in row) > 1


def _unusable(text: str, number: Written | None) -> str | None:
    if number is None:
        return f"{quoted(text)} is not a number" if text else "empty"
    value: Decimal = cells.any_value(number)
    if abs(value) >= notation.OVERLOAD_MAGNITUDE:
        return f"{OVERLOAD} or no reading ({text})"
    return (
        f"{quoted(text)} has an exponent out of range"
        if value.adjusted() < notation.SMALLEST_EXPONENT
        else None
    )
