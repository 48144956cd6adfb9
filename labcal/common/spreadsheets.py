"""Rows out as CSV or XLSX, with users' text kept from becoming formulas."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from decimal import Decimal

from django.http import HttpResponse
from django.utils import timezone

from labcal.common.downloads import download

Rows = Iterable[Sequence[object]]
FORMATS = ("csv", "xlsx")
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def _plain(value: object) -> object:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, datetime):
        return timezone.localtime(value).replace(tzinfo=None, microsecond=0)
    return value if value is None or isinstance(value, int | float | Decimal | date) else str(value)


def to_csv(rows: Rows) -> bytes:
    def cell(value: object) -> object:
        value = _plain(value)
        if isinstance(value, Decimal):
            return f"{value:f}"
        if isinstance(value, str) and value.lstrip(" ").startswith(FORMULA_STARTS):
            return f"'{value}"
        return value

    text = io.StringIO()
    csv.writer(text).writerows([cell(value) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")  # Excel needs the mark to read UTF-8


def to_xlsx(rows: Rows) -> bytes:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    book = Workbook(write_only=True)
    sheet = book.create_sheet()

    def cell(value: object) -> object:
        value = _plain(value)
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, NOT_IN_XML.sub(" ", value))
        text.data_type = "s"
        return text

    for row in rows:
        sheet.append([cell(value) for value in row])
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def export(rows: Rows, *, name: str, format: str) -> HttpResponse:
    return download(to_xlsx(rows) if format == "xlsx" else to_csv(rows), f"{name}.{format}")
