"""Customers, instruments or standards from a spreadsheet: all of them, or none."""

import re
from dataclasses import dataclass
from typing import Any

from django.db import transaction

from labcal.accounts.forms import CustomerForm
from labcal.accounts.models import Customer, User
from labcal.accounts.services import create_customer
from labcal.common.errors import Refused
from labcal.common.forms import cleaned
from labcal.equipment import forms, services
from labcal.importers.dates import read_moment, settle_order
from labcal.importers.errors import FileError
from labcal.importers.tables import read_table

MOST_ROWS = 20_000
ITEM = {
    "description": "description",
    "maker": "maker",
    "manufacturer": "maker",
    "type": "model",
    "model": "model",
    "serial number": "serial",
    "serial": "serial",
    "serial no": "serial",
    "s n": "serial",
    "asset number": "asset_number",
    "location": "location",
    "interval": "interval_months",
}
CERTIFICATE = {
    "certificate": "number",
    "issuer": "issuer",
    "calibrated on": "calibrated_on",
    "valid until": "valid_until",
}
HEADINGS = {
    "customers": {
        "name": "name",
        "contact": "contact",
        "e mail": "email",
        "email": "email",
        "address": "address",
    },
    "instruments": {**ITEM, "customer": "customer"},
    "standards": {
        **ITEM,
        **CERTIFICATE,
        "unit": "unit",
        "nominal": "nominal",
        "frequency": "frequency",
        "value": "value",
        "u": "U",
        "k": "k",
    },
}
DATES = ("calibrated_on", "valid_until")


@dataclass(frozen=True)
class Outcome:
    fields: list[str]
    ignored: list[str]  # headings that mean nothing to the register
    rows: list[tuple[int, list[str], str]]  # line, cells, error

    @property
    def errors(self) -> list[tuple[int, list[str], str]]:
        return [row for row in self.rows if row[2]]


def _read(content: bytes, kind: str, encoding: str) -> tuple[list[str], list[tuple[int, dict[str, str]]]]:
    table = read_table(content, encoding=encoding or None, of_numbers=False)
    if table.encoding_guessed:  # a wrong guess would misspell names on certificates
        raise FileError(
            "encoding", "The file is not Unicode. Choose its encoding, or save it as CSV UTF-8 or XLSX."
        )
    rows, known = table.rows(), HEADINGS[kind]
    for _, heads in rows:  # titles may come first
        names = [known.get(" ".join(re.findall(r"\w+", head.lower())), "") for head in heads]
        if ("name" if kind == "customers" else "serial") in names:
            break
    else:
        raise FileError("file", f"No row of headings was found. Use these: {', '.join(known)}.")
    if len(set(named := list(filter(None, names)))) < len(named):
        raise FileError("file", "Two columns have headings that mean the same.")
    records = []
    for line, cells in rows:
        if any(cell.strip() for cell in cells[len(names) :]):
            raise FileError("file", f"Line {line} has more cells than there are headings.")
        # Our own exports put an apostrophe before what a spreadsheet would take for a formula.
        texts = [re.sub(r"^'(?=[-=+@])", "", cell.strip()) for cell in cells] + [""] * len(names)
        records.append((line, {name: text for name, text in zip(names, texts, strict=False) if name}))
        if len(records) > MOST_ROWS:
            raise FileError("file", f"The limit is {MOST_ROWS:,} rows at a time.")
    if not records:
        raise FileError("file", "There are no rows under the headings.")
    return [head for head, name in zip(heads, names, strict=True) if head and not name], records


def _add(actor: User, kind: str, row: dict[str, Any], order: str) -> None:
    if kind == "customers":
        create_customer(actor=actor, **cleaned(CustomerForm(row, user=actor)))
        return
    fields = cleaned(forms.StandardForm(row, user=actor))
    if kind == "instruments":
        fields["customer"] = Customer.objects.filter(name__iexact=row.get("customer", "")).first()
        if fields["customer"] is None:
            raise Refused(
                f"No customer is called “{row.get('customer', '')}”. Import the customers first.", "customer"
            )
    instrument = services.create_instrument(actor=actor, **fields)
    if any(row.get(name) for name in (*CERTIFICATE.values(), "value")):
        days = {}
        for name in filter(row.get, DATES):
            if (moment := read_moment(row[name], order)) is None:
                raise Refused(f"“{row[name]}” is not a date.", name)
            days[name] = moment.date()
        values = (
            [cleaned(forms.ValueForm({**row, "states": "value"}, user=actor))] if row.get("value") else []
        )
        services.add_certificate(
            actor=actor,
            standard=instrument,
            values=values,
            **cleaned(forms.CertificateForm({**row, **days}, user=actor)),
        )


@transaction.atomic
def import_rows(
    *, actor: User, kind: str, content: bytes, date_order: str = "", encoding: str = "", keep: bool = False
) -> Outcome:
    """Every row goes through the services. Unless `keep` is set and all succeed, nothing stays."""
    ignored, records = _read(content, kind, encoding)
    order = settle_order(
        (row[name] for _, row in records for name in DATES if row.get(name)), date_order or None
    )
    outcome = Outcome(list(records[0][1]), ignored, [])
    for line, row in records:
        error = ""
        try:
            with transaction.atomic():
                _add(actor, kind, row, order)
        except Refused as refusal:
            error = " ".join(f"{name}: {text}" if name else text for name, text in refusal.errors.items())
        outcome.rows.append((line, list(row.values()), error))
    transaction.set_rollback(not keep or bool(outcome.errors))
    return outcome
