"""Checks a spreadsheet's rows against the register and each other, and writes nothing."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import Model

from labcal.accounts.forms import CustomerForm
from labcal.accounts.models import Customer, User
from labcal.common.errors import Refused
from labcal.common.forms import cleaned
from labcal.equipment.certificate_forms import CertificateForm, ValueForm
from labcal.equipment.characteristic_forms import CharacteristicForm
from labcal.equipment.forms import StandardForm
from labcal.equipment.models import CertifiedValue, Characteristic, Instrument
from labcal.equipment.services import refuse_future
from labcal.importers.dates import read_moment
from labcal.onboarding.additions import Addition, Fields
from labcal.onboarding.headings import CERTIFICATE, STATEMENTS
from labcal.onboarding.sheets import yes_or_no
from procedures.catalog.figures import CHARACTERISTICS

DATES = ("calibrated_on", "valid_until", "due_on")
OF_A_CERTIFICATE = (*CERTIFICATE.keys() - {"valid_until"}, *STATEMENTS, "value", "error", "correction")
Record = dict[str, Any]
Identity = tuple[object, ...]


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


def _as_text(fields: Record) -> Fields:
    """Dates as text, since an addition may wait in a job's arguments."""
    return {name: str(value) if name in DATES and value else value for name, value in fields.items()}


@dataclass
class _Earlier:
    """What the rows that passed have said of one instrument."""

    characteristics: list[Fields] = field(default_factory=list)
    certificates: dict[str, Record] = field(default_factory=dict)


@dataclass
class RowChecks:
    """A standard's further rows add values to its certificate, or further certificates."""

    actor: User
    date_order: str
    customers: dict[str, Customer]  # by their folded names
    new_customers: set[str] = field(default_factory=set)
    instruments: dict[Identity, _Earlier] = field(default_factory=dict)

    def check(self, kind: str, row: Record) -> Addition:
        for name in filter(row.get, DATES):
            if (moment := read_moment(row[name], self.date_order)) is None:
                raise Refused(f"“{row[name]}” is not a date.", name)
            row[name] = moment.date()
        return {"customers": self._customer, "instruments": self._item, "standards": self._standard}[kind](
            row
        )

    def _customer(self, row: Record) -> Addition:
        fields = cleaned(CustomerForm(row, user=self.actor))
        if (name := fields["name"].casefold()) in self.customers or name in self.new_customers:
            raise Refused("A customer with this name already exists, or is in an earlier row.", "name")
        self.new_customers.add(name)
        return {"customer": fields}

    def _instrument(
        self, row: Record, customer: Customer | None, *, may_repeat: bool
    ) -> tuple[Identity, Addition]:
        fields = cleaned(StandardForm(row, user=self.actor))
        identity = {
            "customer_id": customer and customer.pk,
            **{name: fields[name] for name in ("maker", "model", "serial")},
        }
        key = tuple(identity.values())
        addition: Addition = {"identity": identity}
        if key not in self.instruments:
            _validate(Instrument(customer=customer, **fields))
            addition["instrument"] = fields | identity
        elif not may_repeat:
            raise Refused(
                "An instrument of this maker, type and serial number is already registered, by an earlier row."
            )
        addition["characteristics"] = self._characteristics(row, self.instruments.get(key, _Earlier()))
        return key, addition

    def _item(self, row: Record) -> Addition:
        if not (customer := self.customers.get(row.get("customer", "").casefold())):
            raise Refused(
                f"No customer is called “{row.get('customer', '')}”. Import the customers first.", "customer"
            )
        key, addition = self._instrument(row, customer, may_repeat=False)
        if row.get("due_on"):
            addition["due_on"] = str(row["due_on"])
        self.instruments[key] = _Earlier()
        return addition

    def _standard(self, row: Record) -> Addition:
        is_certified = any(row.get(name) for name in OF_A_CERTIFICATE)
        key, addition = self._instrument(row, None, may_repeat=is_certified)
        earlier = self.instruments.get(key, _Earlier())
        if is_certified:
            certificate = self._certificate(row, earlier)
            addition["certificate"] = _as_text(certificate)
            if value := self._value(row):
                addition["value"] = value
            earlier.certificates.setdefault(certificate["number"], certificate)
        elif row.get("valid_until"):
            raise Refused(
                "A standard's due date comes from its certificate. Add that, or leave the column out.",
                "valid_until",
            )
        earlier.characteristics += addition["characteristics"]
        self.instruments[key] = earlier
        return addition

    def _characteristics(self, row: Record, earlier: _Earlier) -> list[Fields]:
        new = []
        for name in filter(row.get, CHARACTERISTICS):
            unit = row.get("unit", "") if CHARACTERISTICS[name].unit is None else ""
            with _about(name):
                fields = cleaned(
                    CharacteristicForm({"name": name, "value": row[name], "unit": unit}, user=self.actor)
                )
                _validate(Characteristic(**fields), "instrument")
            if fields not in earlier.characteristics:
                new.append(fields)
        return new

    def _certificate(self, row: Record, earlier: _Earlier) -> Record:
        with _about("meets_specification"):
            meets = yes_or_no(row.get("meets_specification", ""))
        stated = {"meets_specification": meets, "temperature": row.get("certificate_temperature", "")}
        form = CertificateForm({**row, **stated}, user=self.actor)
        if "temperature" in form.errors:  # under its own column's name, which is not the value's
            raise Refused(str(form.errors["temperature"][0]), "certificate_temperature")
        fields = cleaned(form)
        refuse_future(fields["calibrated_on"])
        first = earlier.certificates.get(fields["number"], fields)
        if any(first[name] != fields[name] for name in CERTIFICATE):
            raise Refused("An earlier row gives this certificate another issuer or other dates.", "number")
        for column in filter(row.get, STATEMENTS):
            name = column.removeprefix("certificate_")
            if first[name] != fields[name]:
                raise Refused("This certificate's first row says otherwise.", column)
        return fields

    def _value(self, row: Record) -> Fields | None:
        stated = [name for name, _ in CertifiedValue.STATES if row.get(name)]
        if len(stated) > 1:
            raise Refused("Give only one of the value, the error and the correction.", stated[-1])
        if stated:
            return cleaned(ValueForm({**row, "states": stated[0], "value": row[stated[0]]}, user=self.actor))
        if any(row.get(name) for name in ("nominal", "U", "limit", "as_found")):
            raise Refused("This point has no value, error or correction.", "value")
        return None
