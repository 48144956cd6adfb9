"""A complete draft by each procedure. The capacitor, 1 mΩ and 10 kΩ are published; the rest is made up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import Unpack

from django.utils import timezone

from labcal.accounts.models import Customer, User
from labcal.calibrations.models import Session
from labcal.calibrations.selectors import procedure_of
from labcal.calibrations.services import points, readings, sessions
from labcal.equipment.models import Instrument
from labcal.equipment.services import create_instrument
from labcal.sample.register import KILOHERTZ, SWEEP, equip

Typed = Mapping[str, Sequence[str]]  # by "field" or "field/part"
AMBIENT = {"temperature": "23", "humidity": "45", "pressure": "100.4"}


def converter(volts: float, noise: float) -> dict[str, float]:
    """A square-law converter whose AC-DC difference is 25 µV/V."""
    ac = volts * 1.000025 + 60e-6
    emf = 0.006 * volts**2
    return {
        "v_ac": ac,
        "v_dc_pos": volts,
        "v_dc_neg": -volts,
        "e_ac": 0.006 * (ac / 1.000025) ** 2 + noise,
        "e_dc_pos": emf,
        "e_dc_neg": emf,
    }


@dataclass
class Bench:
    technician: User
    standards: Mapping[str, Instrument]
    customer: Customer
    days_ago: int = 0

    def _item(self, description: str, model: str, unit: str = "", **characteristics: str) -> Instrument:
        serial = f"S-{Instrument.objects.count() + 1001}"
        item = create_instrument(
            actor=self.technician,
            customer=self.customer,
            description=description,
            maker="Sample Maker",
            model=model,
            serial=serial,
        )
        return equip(self.technician, item, unit, **characteristics)

    def _open(
        self, item: Instrument, key: str, roles: Mapping[str, str], **details: Unpack[sessions.SetUp]
    ) -> Session:
        session = sessions.open_session(actor=self.technician, instrument=item, procedure=key)
        procedure = procedure_of(session)
        day = timezone.localdate() - timedelta(self.days_ago)
        usual: sessions.SetUp = {
            "received_on": day - timedelta(2),
            "measured_on": day,
            "condition_on_receipt": "Good",
            "conditions": {
                condition.name: {"value": str(condition.nominal or AMBIENT[condition.name])}
                for condition in procedure.conditions
            },
            "checklist": {check.name: True for check in procedure.checklist},
        }
        standards = {role: self.standards[serial] for role, serial in roles.items()}
        return sessions.update_session(
            actor=self.technician, session=session, standards=standards, **(usual | details)
        )

    def _measure(self, session: Session, typed: Typed, **point: object) -> None:
        [added] = points.add_points(
            actor=self.technician, session=session, points=[{"measurement": session.procedure, **point}]
        )
        entries = [
            readings.Entry(name.partition("/")[0], text, name.partition("/")[2], decimal_mark=".")
            for name, texts in typed.items()
            for text in texts
        ]
        readings.enter_readings(actor=self.technician, point=added, entries=entries)

    def capacitor(
        self, item: Instrument | None = None, reference: str = "C-REF-100N", mean: str = "100.03141"
    ) -> Session:
        item = item or self._item("Standard capacitor 100 nF", "R597/15", alpha="0.0001")
        session = self._open(
            item,
            "substitution",
            {"reference": reference, "bridge": "BRIDGE-1"},
            settings={"test_level": "1 V"},
            acclimatisation="24",
        )
        series = {"item": (mean, "0.00072", "30"), "reference_measured": ("99.99133", "0.00084", "30")}
        typed = {
            f"{field}/{part}": [text]
            for field, texts in series.items()
            for part, text in zip(("mean", "s", "n"), texts, strict=True)
        }
        self._measure(session, typed, nominal="100", unit="nF", frequency=KILOHERTZ)
        return session

    def ohmmeter(self, mode: str = "verification") -> Session:
        item = self._item("Digital ohmmeter", "2318", "mΩ", spec_of_reading="0.0005", spec_digits="2")
        session = self._open(item, "ohmmeter", {}, options={"mode": mode}, decision_rule="simple")
        for nominal, unit, serial, shown, step in (
            ("1", "mΩ", "R-REF-1M", "0.9999", "0.0001"),
            ("10", "Ω", "R-REF-10", "10.002", "0.001"),
        ):
            self._measure(
                session,
                {"indication": [shown], "resolution": [step]},
                nominal=nominal,
                unit=unit,
                standards={"reference": self.standards[serial]},
            )
        return session

    def inductor(self) -> Session:
        session = self._open(
            self._item("Standard inductor 1 H", "L-1"), "inductance-chain", {"transfer": "T-100mH"}
        )
        self._measure(session, {"measured": ["1.000127"]}, nominal="1", unit="H", frequency=KILOHERTZ)
        return session

    def thermal_converter(self) -> Session:
        roles = {"ac_source": "AC-1", "dc_source": "DC-1", "nanovoltmeter": "NV-1"}
        session = self._open(self._item("Thermal voltage converter", "TVC-1"), "acdc-transfer", roles)
        typed: dict[str, list[str]] = {}
        for noise in (2e-11, -3e-11, 1e-11, 4e-11, -2e-11):
            for group, point in enumerate((converter(1, noise), converter(1.001, 0))):
                for name, number in point.items():
                    typed.setdefault(f"cycles/{name}.{group}", []).append(f"{number:.13f}")
        for frequency in (KILOHERTZ, "20000", "100000"):
            self._measure(session, typed, nominal="1", unit="V", frequency=frequency)
        return session

    def power_sensor(self) -> Session:
        item = self._item("Diode power sensor", "PS-18", gamma="0.11")
        session = self._open(item, "power-sensor", {"meter": "VSWR-1", "reference": "P-REF-1"})
        for step, frequency in enumerate(SWEEP):
            vswr = [f"{1.08 + 0.05 * step + d:.3f}" for d in (-0.001, 0.004, 0.002, -0.005, 0.002)]
            self._measure(session, {"indication": vswr}, measurement="power-vswr", frequency=frequency)
            powers = {
                "item_power": [f"{0.98 - 0.01 * step + d:.4f}" for d in (0.002, -0.0015, 0.0008, 0)],
                "reference_power": ["1.0012", "1.0002", "1.0005", "1.0009"],
            }
            self._measure(session, powers, measurement="power-efficiency", frequency=frequency)
        return session

    def multimeter(self) -> Session:
        item = self._item(
            "Digital multimeter",
            "DMM-6",
            "V",
            resolution="0.00001",
            spec_of_reading="0.000035",
            spec_of_range="0.000005",
        )
        session = self._open(item, "direct-comparison", {"calibrator": "CAL-1"}, decision_rule="guard-band")
        for nominal, shown in (("1", "1.00002"), ("5", "5.00007"), ("10", "9.99988")):
            self._measure(
                session,
                {"indication": [shown]},
                measurement="direct-meter",
                nominal=nominal,
                unit="V",
                range="10",
                function="DC voltage",
            )
        return session

    def adjusted_multimeter(self) -> Session:
        """It fails at 10 V as found, and passes as left."""
        session = self.multimeter()
        last = session.points.latest("position")
        wrong = readings.Entry(
            "indication", "9.99921", row=0, replaces=last.readings.get().pk, decimal_mark="."
        )
        readings.enter_readings(actor=self.technician, point=last, entries=[wrong])
        again = points.add_as_left(actor=self.technician, point=last)
        entries = [readings.Entry("indication", "10.00003", decimal_mark=".")]
        readings.enter_readings(actor=self.technician, point=again, entries=entries)
        sessions.update_session(actor=self.technician, session=session, adjustment="The linearity at 10 V.")
        return points.declare_rest_unaffected(actor=self.technician, session=session)

    def resistor(self, procedure: str) -> Session:
        """By the laboratory's own procedure that was made from the example definition."""
        session = self._open(
            self._item("Standard resistor 10 kΩ", "R-10"),
            procedure,
            {"standard_reference_resistor": "R-REF-10K"},
        )
        ratios = ["1.0000104", "1.0000107", "1.0000106", "1.0000103", "1.0000105"]
        self._measure(session, {"input_r": ratios}, nominal="10000", unit="Ω")
        return session
