"""Any table-like file, text or workbook, as numbered rows of text cells."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace

from labcal.importers import limits, separators, sheets, unheaded
from labcal.importers.separators import SEPARATORS
from labcal.importers.text import open_text
from labcal.parsing.errors import FileError, quoted

Row = separators.Row

_MARKUP = re.compile(r"\s*(?:<\?xml|<!doctype|<html|<table|\{\s*\"|\[\s*\{|[\[{]\s*$)", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    """`rows()` gives the rows that are not blank, afresh each time, so that a long log is never held split."""

    rows: Callable[[], Iterator[Row]]
    separator: str = ""
    encoding: str = ""
    encoding_guessed: bool = False
    sheet: str = ""
    sheets: tuple[str, ...] = ()
    lines: int = 0  # how many, blank ones included


def read_table(
    data: bytes,
    *,
    sheet: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    of_numbers: bool = True,
) -> Table:
    """`separator` is a key of SEPARATORS. `of_numbers` is false for records that are mostly words."""
    if separator and separator not in SEPARATORS:
        raise FileError("separator", f"{quoted(separator)} is not one of {', '.join(SEPARATORS)}.")
    lines: Iterable[str]
    if sheets.is_workbook(data):
        opened = sheets.read_sheet(data, sheet)
        table = Table(
            lambda: _sheet_rows(opened.rows),
            sheet=opened.name,
            sheets=opened.all_names,
            lines=len(opened.rows),
        )
        if not _is_unsplit_text(opened.rows):
            return table
        lines = [row[0] for row in opened.rows]
    else:
        text = open_text(data, encoding)
        lines = text
        table = Table(
            lambda: iter(()), encoding=text.encoding, encoding_guessed=text.guessed, lines=text.count
        )
    first = next(iter(lines))
    if _MARKUP.match(first[:200]):
        raise FileError("file", "This is XML, HTML or JSON, not a table. Save the data as CSV or XLSX.")
    if of_numbers and not separator and (heading := unheaded.names_in_cells(lines)):
        return replace(table, rows=lambda: unheaded.rows_of_named_cells(lines, heading))
    detect = separators.separator_of_numbers if of_numbers else separators.separator_of_records
    stated = SEPARATORS[separator] if separator else separators.declared_separator([first])
    used = stated or detect(lines)
    split = replace(table, rows=lambda: separators.split_lines(lines, used), separator=used)
    if used == " " and unheaded.has_units_behind_a_counter(split.rows()):
        return replace(split, rows=lambda: unheaded.with_counter_apart(split.rows()))
    return split


def _is_unsplit_text(rows: list[list[str]]) -> bool:
    """A spreadsheet that expects another separator opens a CSV file with each whole line in column A."""
    return len(rows[0]) == 1 and not any(isinstance(row[0], sheets.NumericCell) for row in rows)


def _sheet_rows(rows: list[list[str]]) -> Iterator[Row]:
    for line, row in enumerate(rows, 1):
        while row and not row[-1]:
            row.pop()
        if row:
            yield line, row


def cell_at(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def check_width(row: list[str]) -> None:
    if len(row) > limits.COLUMNS:
        raise FileError("file", f"The table has more than the limit of {limits.COLUMNS:,} columns.")
