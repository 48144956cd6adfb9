"""The sample laboratory's real instrument types, and calibrations by their data sheets. The readings are made up."""

from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal

from django.utils import timezone

from labcal.accounts.models import Customer, User
from labcal.calibrations.assembly import build_record
from labcal.calibrations.models import Session
from labcal.calibrations.record import PointRecord
from labcal.calibrations.services import points, readings, sessions
from labcal.equipment import services as equipment
from labcal.equipment.models import Instrument
from labcal.instrument_types import services as types
from labcal.instrument_types.starters import add_starters

STANDARDS = {
    "CAL-5520A": ("Multiproduct calibrator", "Fluke", "5520A"),
    "REF-3458A": ("Reference multimeter", "Keysight", "3458A"),
}
CERTIFICATE_AGES = (465, 100)  # days
HANDHELD = ("Handheld multimeter", "Fluke", "179")
BENCH_METER = ("Bench multimeter", "Keysight", "34401A")
SHARES = ("0.1", "-0.2", "0.3", "0", "-0.1", "0.2", "-0.3")  # of the tolerance, from point to point
AMBIENT = {"temperature": {"value": "23.1"}, "humidity": {"value": "44"}}


def build_standards(manager: User) -> dict[str, Instrument]:
    """Approves the starter types, and registers a calibrator and a meter that are used at their data sheets."""
    for version in add_starters(actor=manager):
        types.approve_draft(actor=manager, draft=version, checked=True)
    standards = {}
    for serial, (description, maker, model) in STANDARDS.items():
        standards[serial] = equipment.create_instrument(
            actor=manager,
            description=description,
            maker=maker,
            model=model,
            serial=serial,
            location="Electrical laboratory",
        )
        for number, age in enumerate(CERTIFICATE_AGES, 1):
            day = timezone.localdate() - timedelta(age)
            equipment.add_certificate(
                actor=manager,
                standard=standards[serial],
                number=f"{serial}/{number}",
                issuer="Sample National Institute",
                calibrated_on=day,
                valid_until=day + timedelta(365),
                meets_specification=True,
                values=[],
            )
    return standards


def _indication(point: PointRecord, share: Decimal) -> str:
    """A reading whose error is this share of the tolerance, rounded to the meter's last digit."""
    assert point["limits"] and point["limits"][1]
    shown = Decimal(point["nominal"]) + share * Decimal(str(point["limits"][1]))
    return f"{shown.quantize(Decimal(str(point['data']['resolution'])).normalize()):f}"


@dataclass
class MeterBench:
    technician: User
    standards: dict[str, Instrument]
    customer: Customer

    def _item(self, description: str, maker: str, model: str, serial: str) -> Instrument:
        return equipment.create_instrument(
            actor=self.technician,
            customer=self.customer,
            description=description,
            maker=maker,
            model=model,
            serial=serial,
        )

    def _set_up(self, session: Session, **roles: str) -> Session:
        return sessions.update_session(
            actor=self.technician,
            session=session,
            condition_on_receipt="Good",
            conditions=AMBIENT,
            standards={role: self.standards[serial] for role, serial in roles.items()},
        )

    def _enter(self, session: Session, point: int, field: str, *texts: str) -> None:
        entries = [readings.Entry(field, text, decimal_mark=".") for text in texts]
        readings.enter_readings(actor=self.technician, point=session.points.get(pk=point), entries=entries)

    def opened(self, kind: tuple[str, str, str], serial: str) -> Session:
        """With its type's test points, and no readings."""
        return self._open(self._item(*kind, serial))

    def _open(self, item: Instrument) -> Session:
        session = sessions.open_session(
            actor=self.technician, instrument=item, procedure="direct-comparison", from_type=True
        )
        return self._set_up(session, calibrator="CAL-5520A")

    def meter(self, kind: tuple[str, str, str], serial: str) -> Session:
        return self._read(self.opened(kind, serial))

    def a_year_earlier(self, item: Instrument) -> Session:
        """So that its type has a history to suggest an interval from."""
        day = timezone.localdate() - timedelta(365)
        session = self._open(item)
        sessions.update_session(actor=self.technician, session=session, received_on=day, measured_on=day)
        return self._read(session)

    def _read(self, session: Session) -> Session:
        for number, point in enumerate(build_record(session)["points"]):
            if point["measurement"] == "check":
                self._enter(session, point["id"], "outcome", "pass")
            else:
                share = Decimal(SHARES[number % len(SHARES)])
                self._enter(session, point["id"], "indication", _indication(point, share))
        return session

    def shunt(self) -> Session:
        item = self._item("Current shunt 10 mΩ", "Sample Maker", "SH-10", "SHUNT-10M")
        session = sessions.open_session(actor=self.technician, instrument=item, procedure="shunt")
        session = self._set_up(session, source="CAL-5520A", voltmeter="REF-3458A")
        for amperes, volts in (
            ("2", ("20.00262", "20.00259", "20.00266")),
            ("10", ("100.0142", "100.0147", "100.0144")),
        ):
            plan = {
                "measurement": "shunt",
                "nominal": "10",
                "unit": "mΩ",
                "test_level": amperes,
                "test_level_unit": "A",
            }
            [point] = points.add_points(actor=self.technician, session=session, points=[plan])
            self._enter(session, point.pk, "voltage", *(f"{text} mV" for text in volts))
        return session
