"""The simulated staff: they enter standards, certificates and readings through the real services."""

import secrets
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from decimal import Decimal
from typing import TypedDict, Unpack

from django.utils import timezone

from labcal.accounts import services as accounts
from labcal.accounts.models import Customer, Laboratory, User
from labcal.calibrations.assembly import build_record
from labcal.calibrations.models import Point, Session
from labcal.calibrations.record import PointRecord
from labcal.calibrations.selectors import procedure_of
from labcal.calibrations.services import points, readings, review, sessions
from labcal.certificates.services import issue_approved
from labcal.common.errors import Refused
from labcal.equipment import services as equipment
from labcal.equipment.models import Instrument
from labcal.importers.data_sheets import SPECIFICATION, rows_in_text
from labcal.instrument_types import services as types
from labcal.methods import services as methods
from labcal.methods.selectors import available_procedures

AMBIENT = {"temperature": "23", "humidity": "45", "pressure": "100"}
IN_THE_UNIT = ("nominal", "range", "value", "U", "up_to")  # of a certified value, a point or a characteristic
DIMENSIONED = ("resolution", "spec_floor", "offset_limit")
Row = Mapping[str, str]
Results = list[tuple[PointRecord, float]]  # each point with its true value, in the unit without a prefix


def digits(number: float, step: float) -> str:
    """As a display or a certificate with this last digit shows it. The step is a power of ten."""
    return f"{Decimal(number).quantize(Decimal(str(step)).normalize()):f}"


def days_ago(days: int) -> date:
    return timezone.localdate() - timedelta(days)


@dataclass(frozen=True)
class Staff:
    manager: User
    technician: User
    customer: Customer

    @classmethod
    def of_new_laboratory(cls) -> "Staff":
        password = secrets.token_urlsafe(16)
        administrator = accounts.found_laboratory(
            laboratory=Laboratory(name="Simulated Laboratory", address="Nowhere", is_sample=True),
            administrator=User(username="admin", name="Simulated Administrator"),
            password=password,
        )
        manager, technician = (
            accounts.create_user(
                actor=administrator,
                username=role,
                name=f"Simulated {role}",
                is_manager=role == "manager",
                is_technician=role == "technician",
            )
            for role in ("manager", "technician")
        )
        keys = [procedure.key for procedure in available_procedures()]
        accounts.authorise(actor=manager, user=technician, procedures=keys, valid_from=days_ago(1000))
        for key in ("ohmmeter", "direct-comparison"):
            methods.set_ambient_limits(
                actor=manager, procedure=key, limits={("temperature", False): ("10", "35")}
            )
        return cls(manager, technician, accounts.create_customer(actor=manager, name="Simulated Customer"))


class CertificateDetails(TypedDict, total=False):
    meets_specification: bool
    temperature: str


class SetUp(TypedDict, total=False):
    options: Mapping[str, str]
    decision_rule: str
    adjustment: str


@dataclass
class Workshop:
    """With `reworded` it enters the same facts in milli-units, in reverse order and among needless rows."""

    staff: Staff
    reworded: bool = False
    truths: dict[int, float] = field(default_factory=dict)  # by point

    def _spelt(self, row: Row, sizes: Sequence[str] = IN_THE_UNIT) -> dict[str, str]:
        if not (self.reworded and row.get("unit")):
            return dict(row)
        thousandfold = {name: f"{Decimal(row[name]).scaleb(3):f}" for name in sizes if row.get(name)}
        return {**row, **thousandfold, "unit": f"m{row['unit']}"}

    def instrument_type(self, heading: str, rows: Sequence[str], needless: str) -> dict[str, str]:
        """Approved, from the lines of a data sheet. Gives its maker and model."""
        lines = [heading, needless, *reversed(rows)] if self.reworded else [heading, *rows]
        names = {"maker": "Simulated Maker", "model": secrets.token_hex(4)}
        tables = {"specification": rows_in_text(SPECIFICATION, "\n".join(lines))}
        draft = types.create_type(
            actor=self.staff.manager, maker=names["maker"], model=names["model"], tables=tables
        )
        types.approve_draft(actor=self.staff.manager, draft=draft)
        return names

    def standard(self, **names: str) -> Instrument:
        serial = secrets.token_hex(4)
        return equipment.create_instrument(
            actor=self.staff.manager, description="Standard", serial=serial, **names
        )

    def item(self, **names: str) -> Instrument:
        return equipment.create_instrument(
            actor=self.staff.technician,
            customer=self.staff.customer,
            description="Item",
            serial=secrets.token_hex(4),
            **names,
        )

    def characterise(
        self, instrument: Instrument, unit: str = "", up_to: str = "", /, **figures: float
    ) -> Instrument:
        in_order = reversed(figures.items()) if self.reworded else figures.items()
        for name, value in in_order:
            row = {"unit": unit, "up_to": up_to, "value": f"{Decimal(str(value)):f}"}
            sizes = ("up_to", "value") if name in DIMENSIONED else ("up_to",)
            equipment.add_characteristic(
                actor=self.staff.manager, instrument=instrument, name=name, **self._spelt(row, sizes)
            )
        return instrument

    def certify(
        self,
        standard: Instrument,
        values: Sequence[Row] = (),
        age: int = 100,
        **details: Unpack[CertificateDetails],
    ) -> Instrument:
        rows = [self._spelt({"k": "2", **row}) for row in values]
        if self.reworded:
            rows = [{"unit": "Hz", "nominal": "50", "value": "51", "U": "1", "k": "2"}, *reversed(rows)]
        equipment.add_certificate(
            actor=self.staff.manager,
            standard=standard,
            number=secrets.token_hex(4),
            issuer="Simulated Institute",
            calibrated_on=days_ago(age),
            valid_until=days_ago(age - 365),
            values=rows,
            **details,
        )
        return standard

    def open(
        self,
        item: Instrument,
        procedure: str,
        standards: Mapping[str, Instrument],
        age: int = 0,
        temperature: Row | None = None,
        **set_up: Unpack[SetUp],
    ) -> Session:
        technician = self.staff.technician
        session = sessions.open_session(actor=technician, instrument=item, procedure=procedure)
        declared = procedure_of(session)
        conditions: dict[str, Row] = {
            condition.name: {"value": str(condition.nominal or AMBIENT[condition.name])}
            for condition in declared.conditions
        }
        if temperature:
            conditions["temperature"] = temperature
        return sessions.update_session(
            actor=technician,
            session=session,
            received_on=days_ago(age + 2),
            measured_on=days_ago(age),
            condition_on_receipt="Good",
            acclimatisation=str(declared.acclimatisation_hours or ""),
            standards=standards,
            conditions=conditions,
            checklist={check.name: True for check in declared.checklist},
            settings={setting.name: setting.example for setting in declared.settings},
            **set_up,
        )

    def measure(
        self, session: Session, place: Row, truth: float, typed: Mapping[str, Sequence[str]]
    ) -> Point:
        plan = {"measurement": session.procedure, **self._spelt(place)}
        [point] = points.add_points(actor=self.staff.technician, session=session, points=[plan])
        return self._read(point, truth, typed)

    def measure_as_left(self, point: Point, truth: float, typed: Mapping[str, Sequence[str]]) -> Point:
        return self._read(points.add_as_left(actor=self.staff.technician, point=point), truth, typed)

    def _read(self, point: Point, truth: float, typed: Mapping[str, Sequence[str]]) -> Point:
        """`typed` is by `field` or `field/part`, and each reading has its unit."""
        entries = []
        for name, texts in typed.items():
            field_name, _, part = name.partition("/")
            entries += [readings.Entry(field_name, text, part, decimal_mark=".") for text in texts]
        readings.enter_readings(actor=self.staff.technician, point=point, entries=entries)
        self.truths[point.pk] = truth
        return point

    def results(self, session: Session) -> Results:
        """Each point with its truth. Sound work must not be stopped."""
        record = build_record(session)
        if record["objections"]:
            raise Refused(record["objections"][0]["message"])
        return [(point, self.truths[point["id"]]) for point in record["points"]]

    def issue(self, session: Session) -> Results:
        submission = review.submit(actor=self.staff.technician, session=session).submissions.get()
        issue_approved(self.staff.manager, session, submission.digest, "")
        return [(point, self.truths[point["id"]]) for point in submission.record["points"]]
