"""Sample work that gives a correction curve, a loss tangent, and a resistor's α and β. All of it is made up."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone

from labcal.accounts.models import User
from labcal.calibrations.models import Session
from labcal.equipment import services as equipment
from labcal.equipment.models import Instrument
from labcal.sample.register import KILOHERTZ, equip
from labcal.sample.work import Bench

# The item's temperature in °C and its reading in Ω, while the reference reads 100.000210 Ω.
BATH = (
    ("18", "99.999583"),
    ("20.5", "100.000964"),
    ("23", "100.001708"),
    ("25.5", "100.001841"),
    ("28", "100.001337"),
    ("23", "100.001713"),
)
INDICATIONS = (("1", "1.00005"), ("3", "3.00011"), ("5", "5.00016"), ("7", "7.00023"), ("10", "10.00031"))


def _standard(manager: User, serial: str, description: str, *values: dict[str, str]) -> Instrument:
    standard = equipment.create_instrument(
        actor=manager, description=description, serial=serial, location="Electrical laboratory"
    )
    day = timezone.localdate() - timedelta(100)
    equipment.add_certificate(
        actor=manager,
        standard=standard,
        number=f"{serial}/1",
        issuer="Sample National Institute",
        calibrated_on=day,
        valid_until=day + timedelta(365),
        values=[{"states": "value", "k": "2", **value} for value in values],
    )
    return standard


def _build_standards(manager: User) -> dict[str, Instrument]:
    capacitance = {"nominal": "10", "unit": "nF", "value": "10.00042", "U": "0.00020", "frequency": KILOHERTZ}
    loss = {"function": "Loss tangent", "value": "0.000085", "U": "0.000010", "frequency": KILOHERTZ}
    capacitor = _standard(manager, "C-REF-10N", "Reference capacitor 10 nF", capacitance, loss)
    equipment.update_instrument(actor=manager, instrument=capacitor, model="C-10")
    equip(manager, capacitor, "", alpha="0.00002", drift_limit="0.00002")

    resistance = {"nominal": "100", "unit": "Ω", "value": "100.000210", "U": "0.000050"}
    resistor = _standard(manager, "R-REF-100", "Standard resistor 100 Ω", resistance)
    equip(manager, resistor, "", alpha="0.00000005", drift_limit="0.0000005")
    bridge = _standard(manager, "BRIDGE-2", "Resistance bridge")
    equip(manager, bridge, "Ω", resolution="0.000001", transfer_limit="0.0000001")

    correction = {"nominal": "23", "unit": "°C", "states": "correction", "value": "0.004", "U": "0.006"}
    thermometer = _standard(manager, "THERM-1", "Bath thermometer", correction)
    equip(manager, thermometer, "°C", spec_of_reading="0", spec_floor="0.01")

    outputs = (
        {"nominal": volts, "unit": "V", "states": "correction", "value": "0.000002", "U": "0.000008"}
        for volts, _ in INDICATIONS
    )
    source = _standard(manager, "CAL-2", "DC voltage calibrator", *outputs)
    equip(manager, source, "V", spec_of_reading="0.000005", spec_floor="0.000003")
    return {standard.serial: standard for standard in (capacitor, resistor, bridge, thermometer, source)}


@dataclass
class FurtherBench(Bench):
    def voltmeter_with_a_curve(self) -> Session:
        item = self._item("Digital voltmeter", "DVM-6", "V", resolution="0.00001")
        session = self._open(item, "direct-comparison", {"calibrator": "CAL-2"}, options={"curve": "linear"})
        place = {"measurement": "direct-meter", "function": "DC voltage", "unit": "V", "range": "10"}
        for nominal, shown in INDICATIONS:
            self._measure(session, {"indication": [shown]}, nominal=nominal, **place)
        return session

    def capacitor_with_its_loss(self) -> Session:
        session = self._open(
            self._item("Standard capacitor 10 nF", "C-10", alpha="0.00002"),
            "substitution",
            {"reference": "C-REF-10N", "bridge": "BRIDGE-1"},
            options={"loss": "loss_tangent"},
            settings={"test_level": "1 V"},
            acclimatisation="24",
        )
        typed = {
            "item": ["10.00173", "10.00176", "10.00171", "10.00175"],
            "reference_measured": ["10.00038", "10.00041", "10.00037", "10.00040"],
            "loss_tangent_item": ["0.000131", "0.000134", "0.000130", "0.000133"],
            "loss_tangent_measured": ["0.000090", "0.000088", "0.000091", "0.000089"],
            "loss_tangent_resolution": ["0.000001"],
            "loss_tangent_limit": ["0.000005"],
        }
        self._measure(session, typed, nominal="10", unit="nF", frequency=KILOHERTZ)
        return session

    def resistor_in_a_bath(self, resistor: Instrument) -> Session:
        roles = {"reference": "R-REF-100", "bridge": "BRIDGE-2", "thermometer": "THERM-1"}
        session = self._open(
            resistor,
            "resistor-temperature",
            roles,
            options={"bath_limit": "0.01"},
            settings={"test_level": "1 mA"},
        )
        typed = {
            "series/temperature.0": [temperature for temperature, _ in BATH],
            "series/item.0": [ohms for _, ohms in BATH],
            "series/reference.0": ["100.000210"] * len(BATH),
        }
        self._measure(session, typed, nominal="100", unit="Ω")
        return session


def further_work(manager: User, bench: Bench) -> Iterator[Session]:
    """Complete drafts: two for the bench's customer, and one of the laboratory's own resistor."""
    own = FurtherBench(bench.technician, {**bench.standards, **_build_standards(manager)}, bench.customer)
    yield own.voltmeter_with_a_curve()
    yield own.capacitor_with_its_loss()
    resistor = equipment.create_instrument(
        actor=manager,
        description="Working resistor 100 Ω",
        serial="R-WORK-100",
        location="Electrical laboratory",
    )
    yield own.resistor_in_a_bath(equip(manager, resistor, "", drift_limit="0.000002", power_limit="0.000001"))
