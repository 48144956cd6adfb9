"""Customers, instruments or standards from a spreadsheet: all of them, or none."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any

from django.db import transaction

from labcal.accounts.forms import CustomerForm
from labcal.accounts.models import Customer, User
from labcal.accounts.services import create_customer
from labcal.common.access import MANAGER, require
from labcal.common.errors import Refused
from labcal.common.forms import cleaned
from labcal.equipment import forms
from labcal.equipment import services as equipment
from labcal.equipment.models import CertifiedValue, Instrument, StandardCertificate
from labcal.importers.dates import read_moment, settle_order
from labcal.importers.notation import plain
from labcal.importers.sheets import NumericCell
from labcal.onboarding.headings import CERTIFICATE, FIELDS, VALUE
from labcal.onboarding.sheets import Sheet
from procedures.catalog.figures import CHARACTERISTICS

DATES = ("calibrated_on", "valid_until", "due_on")
NUMBERS = {*VALUE, *CHARACTERISTICS} - {"unit", "function"}
Record = dict[str, Any]


@dataclass(frozen=True)
class Outcome:
    labels: list[str]
    rows: list[tuple[int, list[Any], str]]  # line, cells as understood, error

    @property
    def errors(self) -> list[tuple[int, list[Any], str]]:
        return [row for row in self.rows if row[2]]


@contextmanager
def _about(name: str) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        raise Refused(refusal.message, name) from refusal


@dataclass
class _Import:
    """A standard's further rows add values to its certificate, or further certificates."""

    actor: User
    order: str
    customers: dict[str, Customer]
    standards: dict[tuple[str, ...], Instrument] = field(default_factory=dict)

    def read_dates(self, row: Record) -> None:
        for name in filter(row.get, DATES):
            if (moment := read_moment(row[name], self.order)) is None:
                raise Refused(f"“{row[name]}” is not a date.", name)
            row[name] = moment.date()

    def customers_row(self, row: Record) -> None:
        create_customer(actor=self.actor, **cleaned(CustomerForm(row, user=self.actor)))

    def instruments_row(self, row: Record) -> None:
        if not (customer := self.customers.get(row.get("customer", "").casefold())):
            raise Refused(
                f"No customer is called “{row.get('customer', '')}”. Import the customers first.", "customer"
            )
        fields = cleaned(forms.StandardForm(row, user=self.actor))
        item = equipment.create_instrument(actor=self.actor, customer=customer, **fields)
        if isinstance(due := row.get("due_on"), date):
            equipment.set_due_date(item, due)
        self._characteristics(item, row)

    def standards_row(self, row: Record) -> None:
        fields = cleaned(forms.StandardForm(row, user=self.actor))
        key = fields["maker"], fields["model"], fields["serial"]
        certified = any(
            row.get(name) for name in (*CERTIFICATE.keys() - {"valid_until"}, "value", "error", "correction")
        )
        standard = self.standards.get(key) if certified else None
        standard = standard or equipment.create_instrument(actor=self.actor, **fields)
        self._characteristics(standard, row)
        if certified:
            self._value(self._certificate(standard, row), row)
        elif row.get("valid_until"):
            raise Refused(
                "A standard's due date comes from its certificate. Add that, or leave the column out.",
                "valid_until",
            )
        self.standards[key] = standard

    def _characteristics(self, instrument: Instrument, row: Record) -> None:
        for name in filter(row.get, CHARACTERISTICS):
            unit = row.get("unit", "") if CHARACTERISTICS[name].unit is None else ""
            with _about(name):
                fields = cleaned(
                    forms.CharacteristicForm(
                        {"name": name, "value": row[name], "unit": unit}, user=self.actor
                    )
                )
                if not instrument.characteristics.filter(**fields).exists():
                    equipment.add_characteristic(actor=self.actor, instrument=instrument, **fields)

    def _certificate(self, standard: Instrument, row: Record) -> StandardCertificate:
        fields = cleaned(forms.CertificateForm(row, user=self.actor))
        held = standard.standard_certificates.filter(number=fields["number"]).first()
        if held and any(getattr(held, name) != fields[name] for name in CERTIFICATE):
            raise Refused("An earlier row gives this certificate another issuer or other dates.", "number")
        return held or equipment.add_certificate(actor=self.actor, standard=standard, values=[], **fields)

    def _value(self, certificate: StandardCertificate, row: Record) -> None:
        stated = [name for name, _ in CertifiedValue.STATES if row.get(name)]
        if len(stated) > 1:
            raise Refused("Give only one of the value, the error and the correction.", stated[-1])
        if not stated and any(row.get(name) for name in ("nominal", "U", "limit")):
            raise Refused("This point has no value, error or correction.", "value")
        for name in stated:
            fields = cleaned(forms.ValueForm({**row, "states": name, "value": row[name]}, user=self.actor))
            equipment.add_value(actor=self.actor, certificate=certificate, **fields)


def _as_typed(name: str, cell: str, mark: str) -> str:
    """A workbook's own numbers have a decimal point, whatever the user types."""
    if name in NUMBERS and isinstance(cell, NumericCell):
        return plain(Decimal(cell), mark)
    return cell.strip()


@transaction.atomic
def import_rows(
    *, actor: User, kind: str, sheet: Sheet, fields: Sequence[str], date_order: str = "", keep: bool = False
) -> Outcome:
    """`fields` has each column's field, or "". Unless `keep` is set and every row passes, nothing stays."""
    require(actor, MANAGER)
    labels, named = {name: names[0] for name, names in FIELDS[kind].items()}, list(filter(None, fields))
    if twice := next((name for name in named if named.count(name) > 1), None):
        raise Refused(f"Two columns are taken for “{labels[twice]}”.")
    if (needed := "name" if kind == "customers" else "serial") not in named:
        raise Refused(f"Choose the column that holds the “{labels[needed]}”.")
    if not sheet.rows:
        raise Refused("There are no rows under the headings.")
    records: list[tuple[int, Record]] = [
        (
            line,
            {
                name: _as_typed(name, cell, actor.decimal_mark)
                for name, cell in zip(fields, cells, strict=True)
                if name
            },
        )
        for line, cells in sheet.rows
    ]
    order = settle_order(
        (row[name] for _, row in records for name in DATES if row.get(name)), date_order or None
    )
    work = _Import(actor, order, {one.name.casefold(): one for one in Customer.objects.all()})
    add = {
        "customers": work.customers_row,
        "instruments": work.instruments_row,
        "standards": work.standards_row,
    }[kind]
    outcome = Outcome([labels[name] for name in named], [])
    for line, row in records:
        error = ""
        try:
            with transaction.atomic():
                work.read_dates(row)
                add(row)
        except Refused as refusal:
            error = " ".join(
                f"{labels.get(name, name)}: {text}" if name else text for name, text in refusal.errors.items()
            )
        outcome.rows.append((line, list(row.values()), error))
    transaction.set_rollback(not keep or bool(outcome.errors))
    return outcome
