"""Checks a spreadsheet's rows against the register and each other, and writes nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from django.core.exceptions import ValidationError
from django.db.models import Model

from labcal.accounts.forms import CustomerForm
from labcal.accounts.models import Customer, User
from labcal.common.errors import Refused
from labcal.common.forms import cleaned
from labcal.equipment.certificate_forms import CertificateForm, ValueForm
from labcal.equipment.forms import StandardForm
from labcal.equipment.models import CertifiedValue, Instrument
from labcal.equipment.services import refuse_future
from labcal.importers.dates import read_moment
from labcal.onboarding.additions import Addition, Arguments, CertificateArguments
from labcal.onboarding.headings import CERTIFICATE, ITEM, STATEMENTS
from labcal.onboarding.register_cells import DATES
from labcal.onboarding.row_characteristics import characteristics_of, not_kept_by
from labcal.onboarding.sheets import yes_or_no
from labcal.onboarding.value_cells import SUMMARY

OF_A_CERTIFICATE = (*CERTIFICATE.keys() - {"valid_until"}, *STATEMENTS, "value", "error", "correction")
OF_THE_INSTRUMENT = (*ITEM, "due_on")
Record = dict[str, str]  # a row's cells by field, as they would be typed
Identity = tuple[object, ...]  # an instrument's customer, maker, model and serial number


class Checked(NamedTuple):
    addition: Addition
    not_kept: dict[str, str]  # by field, what becomes of a cell that the addition lacks


@contextmanager
def _about(name: str) -> Iterator[None]:
    try:
        yield
    except Refused as refusal:
        raise Refused(refusal.message, name) from refusal


def _validate(record: Model, *unsaved: str) -> None:
    try:
        record.full_clean(exclude=unsaved)
    except ValidationError as error:
        raise Refused.from_validation(error) from error


def dates_in(row: Record, date_order: str) -> dict[str, date]:
    dates = {}
    for name in filter(row.get, DATES):
        moment = read_moment(row[name], date_order)
        if moment is None:
            raise Refused(f"“{row[name]}” is not a date.", name)
        dates[name] = moment.date()
    return dates


@dataclass
class _Earlier:
    """What the rows that passed have said of one instrument."""

    first_row: Record
    characteristics: list[Arguments] = field(default_factory=list)
    certificates: dict[str, CertificateArguments] = field(default_factory=dict)


@dataclass
class RowChecks:
    """An instrument's further rows add characteristics, and a standard's also values or further certificates."""

    actor: User
    customers: dict[str, Customer]  # by their folded names
    new_customers: set[str] = field(default_factory=set)
    instruments: dict[Identity, _Earlier] = field(default_factory=dict)

    def check(self, kind: str, row: Record) -> Checked:
        """The row's dates are in ISO's form."""
        if kind == "customers":
            return self._customer(row)
        return self._item(row) if kind == "instruments" else self._standard(row)

    def _customer(self, row: Record) -> Checked:
        fields = cleaned(CustomerForm(row, user=self.actor))
        name = fields["name"].casefold()
        if name in self.customers or name in self.new_customers:
            raise Refused("A customer with this name already exists, or is in an earlier row.", "name")
        self.new_customers.add(name)
        return Checked({"customer": fields}, {})

    def _instrument(
        self, row: Record, customer: Customer | None, *, is_certified: bool = False, has_value: bool = False
    ) -> tuple[Identity, Checked]:
        if SUMMARY.fullmatch(row.get("description", "")):
            raise Refused("This row sums up the others, and is no instrument. Delete it.", "description")
        identity: Arguments = {
            "customer_id": customer.pk if customer else None,
            **{name: row.get(name, "") for name in ("maker", "model", "serial")},
        }
        key = tuple(identity.values())
        earlier = self.instruments.get(key)
        addition: Addition = {"identity": identity}
        if earlier is None:
            fields = cleaned(StandardForm(row, user=self.actor))
            _validate(Instrument(customer=customer, **fields))
            addition["instrument"] = fields | identity
        held = earlier.characteristics if earlier else []
        addition["characteristics"] = characteristics_of(row, held, self.actor, has_value=has_value)
        if earlier and not (is_certified or addition["characteristics"]):
            raise Refused(
                "An instrument of this maker, model and serial number is already registered, by an earlier row."
            )
        not_kept = not_kept_by(row, has_value=has_value)
        for name in filter(row.get, OF_THE_INSTRUMENT):
            if earlier and row[name] != earlier.first_row[name]:
                not_kept[name] = "differs from the instrument's first row, which is the one that counts"
        return key, Checked(addition, not_kept)

    def _remember(self, key: Identity, row: Record, addition: Addition) -> _Earlier:
        earlier = self.instruments.setdefault(key, _Earlier(row))
        earlier.characteristics += addition["characteristics"]
        return earlier

    def _item(self, row: Record) -> Checked:
        name = row.get("customer", "")
        if not name:
            raise Refused("This is required. Fill it in for every row, also under a merged cell.", "customer")
        customer = self.customers.get(name.casefold())
        if customer is None:
            raise Refused(f"No customer is called “{name}”. Import the customers first.", "customer")
        key, (addition, not_kept) = self._instrument(row, customer)
        if row.get("due_on") and "instrument" in addition:
            addition["due_on"] = row["due_on"]
        self._remember(key, row, addition)
        return Checked(addition, not_kept)

    def _standard(self, row: Record) -> Checked:
        is_certified = any(row.get(name) for name in OF_A_CERTIFICATE)
        has_value = any(row.get(name) for name, _ in CertifiedValue.STATES)
        key, (addition, not_kept) = self._instrument(
            row, None, is_certified=is_certified, has_value=has_value
        )
        certificate = None
        if is_certified:
            certificate = self._certificate(row, self.instruments.get(key, _Earlier(row)))
            addition["certificate"] = certificate
        elif row.get("valid_until"):
            raise Refused(
                "A standard's due date comes from its certificate. Add that, or leave the column out.",
                "valid_until",
            )
        if value := self._value(row):
            addition["value"] = value
        earlier = self._remember(key, row, addition)
        if certificate:
            earlier.certificates.setdefault(certificate["number"], certificate)
        return Checked(addition, not_kept)

    def _certificate(self, row: Record, earlier: _Earlier) -> CertificateArguments:
        with _about("meets_specification"):
            meets = yes_or_no(row.get("meets_specification", ""))
        stated = {"meets_specification": meets, "temperature": row.get("certificate_temperature", "")}
        form = CertificateForm({**row, **stated}, user=self.actor)
        if "temperature" in form.errors:  # under its own column's name, which is not the value's
            raise Refused(str(form.errors["temperature"][0]), "certificate_temperature")
        fields = cleaned(form)
        refuse_future(fields["calibrated_on"])
        certificate = CertificateArguments(
            number=fields["number"],
            issuer=fields["issuer"],
            calibrated_on=str(fields["calibrated_on"]),
            valid_until=str(fields["valid_until"]) if fields["valid_until"] else None,
            temperature=fields["temperature"],
            meets_specification=fields["meets_specification"],
        )
        first = earlier.certificates.get(certificate["number"], certificate)
        differing = {name for name, stated in certificate.items() if first.get(name) != stated}
        if differing & CERTIFICATE.keys():
            raise Refused("An earlier row gives this certificate another issuer or other dates.", "number")
        for column in filter(row.get, STATEMENTS):
            if column.removeprefix("certificate_") in differing:
                raise Refused("This certificate's first row says otherwise.", column)
        return certificate

    def _value(self, row: Record) -> Arguments | None:
        stated = [name for name, _ in CertifiedValue.STATES if row.get(name)]
        if len(stated) > 1:
            raise Refused("Give only one of the value, the error and the correction.", stated[-1])
        if stated:
            return cleaned(ValueForm({**row, "states": stated[0], "value": row[stated[0]]}, user=self.actor))
        if any(row.get(name) for name in ("nominal", "U", "limit", "as_found")):
            raise Refused("This point has no value, error or correction.", "value")
        return None
