"""A standard's certificate from a spreadsheet or from pasted rows: all its values, or none."""

import hashlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.text import capfirst

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.errors import Refused
from labcal.equipment.models import CertifiedValue, Instrument, StandardCertificate
from labcal.equipment.services import add_certificate
from labcal.equipment.value_table import function_of, true_value
from labcal.instrument_types.selectors import added_functions
from labcal.onboarding import value_columns
from labcal.onboarding.sheets import Sheet, lines_text
from labcal.onboarding.value_cells import DecimalMark, RowReader, ValueFields, proved_mark
from labcal.onboarding.value_columns import LEFT_OUT, WORDS, Column
from labcal.onboarding.value_sheets import open_table
from procedures.references.functions import Function, folded
from procedures.references.operating_point import range_holds
from procedures.references.quantity import Quantity

PASTED = "pasted rows"
FAR = Decimal("0.1")  # of the nominal value: more is rather a wrong column or prefix than a result


@dataclass(frozen=True)
class Fault:
    line: int | None  # none for a heading
    column: str
    message: str


@dataclass(frozen=True)
class ValueRow:
    line: int
    cells: list[str]
    fields: ValueFields | None
    errors: Mapping[str, str]  # by column


@dataclass(frozen=True)
class ValueSheet:
    """How a table was understood."""

    source: tuple[str, bytes]
    sheets: tuple[str, ...]
    columns: list[Column]
    rows: list[ValueRow]
    faults: list[Fault]
    warnings: list[str]

    @property
    def values(self) -> list[ValueFields]:
        return [row.fields for row in self.rows if row.fields]

    @property
    def digest(self) -> str:
        """Tells whether what is to be saved is what the preview showed."""
        return hashlib.sha256(repr(self.values).encode()).hexdigest()


def _figures_in(sheet: Sheet, columns: Sequence[Column]) -> Iterator[str]:
    for _, row in sheet.rows:
        yield from (
            cell for column, cell in zip(columns, row, strict=True) if column.field not in (*WORDS, LEFT_OUT)
        )


def identity_of(value: CertifiedValue, added: Sequence[Function]) -> tuple[object, ...]:
    """What two values share if they are for the same point."""
    function, variant = function_of(value, added)
    levels = (text and Quantity(Decimal(text), value.unit) for text in (value.range, value.nominal))
    conditions = (text and Decimal(text) for text in (value.frequency, value.frequency_to, value.temperature))
    return folded(function), variant, value.direction, value.before_adjustment, *levels, *conditions


def oddities_of(value: CertifiedValue) -> Iterator[str]:
    if not value.nominal:
        return
    nominal = Quantity(Decimal(value.nominal), value.unit)
    if nominal.is_on_a_scale or not nominal.value:
        return
    if value.range and not range_holds(Quantity(Decimal(value.range), value.unit), nominal, over_range=True):
        yield "The nominal value is beyond its range"
    true_values = (true_value(value, stated) for stated in (value.value, value.as_found) if stated)
    if any(abs(true - nominal.value) > FAR * abs(nominal.value) for true in true_values if true is not None):
        yield "The true value is more than 10 % from the nominal value"
    if Decimal(value.U or value.limit) > FAR * abs(nominal.value):
        yield "The uncertainty is more than 10 % of the nominal value"


def _read_rows(
    sheet: Sheet, columns: Sequence[Column], mark: DecimalMark
) -> tuple[list[ValueRow], list[str]]:
    added = added_functions()
    rows = []
    first_lines: dict[tuple[object, ...], int] = {}
    remarks: dict[str, list[int]] = {}
    for line, row in sheet.rows:
        reader = RowReader(columns, row, mark)
        if fields := reader.read():
            value = CertifiedValue(**fields)
            first = first_lines.setdefault(identity_of(value, added), line)
            if first != line:
                reader.errors[""] = (
                    f"Line {first} has the same point. Give each its range, variant or direction."
                )
            for oddity in oddities_of(value):
                remarks.setdefault(oddity, []).append(line)
            if reader.has_signed_part:
                remark = "At a negative nominal value, a relative error or correction is multiplied by its sign too"
                remarks.setdefault(remark, []).append(line)
        rows.append(ValueRow(line, row, None if reader.errors else fields, reader.errors))
    return rows, [f"{remark}: {lines_text(lines)}." for remark, lines in remarks.items()]


def read_values(
    *,
    user: User,
    file: tuple[str, bytes] | None,
    text: str = "",
    sheet: str = "",
    encoding: str = "",
    decimal_mark: str = "",
    columns: Mapping[str, str] | None = None,
) -> ValueSheet:
    """Reads the file or the pasted text. `columns` says what some columns hold, by their names."""
    if bool(file) == bool(text.strip()):
        raise Refused("Give either a spreadsheet or pasted rows.", "text" if file else "file")
    source = file or (PASTED, text.encode())
    table, warnings = open_table(source[1], sheet, encoding if file else "utf-8")
    table_columns = value_columns.columns_of(table.headings, columns or {})
    for index, column in enumerate(table_columns):
        if not table.headings[index] and not any(row[index] for _, row in table.rows):
            table_columns[index] = replace(column, field=LEFT_OUT)  # a margin
    if faults := [Fault(None, *fault) for fault in value_columns.faults_of(table_columns)]:
        return ValueSheet(source, table.names, table_columns, [], faults, warnings)
    mark = DecimalMark(decimal_mark or proved_mark(_figures_in(table, table_columns)), user.decimal_mark)
    rows, remarks = _read_rows(table, table_columns, mark)
    faults = [Fault(row.line, column, message) for row in rows for column, message in row.errors.items()]
    filled = (column for index, column in enumerate(table_columns) if any(row.cells[index] for row in rows))
    warnings += [*filter(None, map(value_columns.caution_about, filled)), *remarks]
    return ValueSheet(source, table.names, table_columns, rows, faults, warnings)


@transaction.atomic
def add_from_sheet(
    *,
    actor: User,
    standard: Instrument,
    sheet: ValueSheet,
    scan: tuple[str, bytes] | None = None,
    **fields: str | bool | date | None,
) -> StandardCertificate:
    if sheet.faults:
        fault = sheet.faults[0]
        place = ", ".join(filter(None, [f"line {fault.line}" if fault.line else "", fault.column]))
        first = f"{capfirst(place)}: {fault.message}" if place else fault.message
        raise Refused(f"Nothing was saved. {first} The preview lists every error.")
    certificate = add_certificate(actor=actor, standard=standard, values=sheet.values, scan=scan, **fields)
    name, content = sheet.source
    source = {"Source": name, "SHA-256": hashlib.sha256(content).hexdigest()}
    if left_out := [column.name for column in sheet.columns if column.field == LEFT_OUT]:
        source["Columns left out"] = ", ".join(left_out)
    audit.log(actor=actor, record=certificate, action="imported the values of", after=source, parent=standard)
    return certificate
