"""Any table-like file, text or workbook, as numbered rows of text cells."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from labcal.importers import limits, separators, sheets
from labcal.importers.errors import FileError, quoted
from labcal.importers.separators import SEPARATORS
from labcal.importers.text import read_text

Row = tuple[int, list[str]]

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
    if sheets.is_workbook(data):
        found = sheets.read_sheet(data, sheet)
        if not _is_unsplit_text(found.rows):
            return Table(lambda: _sheet_rows(found.rows), sheet=found.name, sheets=found.all_names)
        lines, about = [row[0] for row in found.rows], ("", False, found.name, found.all_names)
    else:
        text = read_text(data, encoding)
        lines, about = text.lines, (text.encoding, text.guessed, "", ())
    if _MARKUP.match(lines[0][:200]):
        raise FileError("file", "This is XML, HTML or JSON, not a table. Save the data as CSV or XLSX.")
    detect = separators.separator_of_numbers if of_numbers else separators.separator_of_records
    used = SEPARATORS[separator] if separator else separators.declared_separator(lines) or detect(lines)
    return Table(lambda: separators.split_lines(lines, used), used, *about)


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
