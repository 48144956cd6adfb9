"""The sample laboratory's standards."""

from dataclasses import dataclass, field
from datetime import timedelta
from itertools import pairwise

from django.utils import timezone

from labcal.accounts.models import User
from labcal.equipment import services
from labcal.equipment.models import Instrument
from procedures.catalog.power_sensor import THROUGH_CORRECTION

KILOHERTZ = "1000"
SWEEP = ("50000000", "1000000000", "10000000000", "18000000000")


def equip(actor: User, instrument: Instrument, unit: str, **characteristics: str) -> Instrument:
    for name, value in characteristics.items():
        services.add_characteristic(actor=actor, instrument=instrument, name=name, value=value, unit=unit)
    return instrument


def _value(
    nominal: str, unit: str, value: str, U: str, frequency: str = "", states: str = "value"
) -> dict[str, str]:
    return {
        "nominal": nominal,
        "unit": unit,
        "value": value,
        "U": U,
        "k": "2",
        "frequency": frequency,
        "states": states,
    }


@dataclass
class _Register:
    manager: User
    standards: dict[str, Instrument] = field(default_factory=dict)

    def add(
        self, serial: str, description: str, *history: list[dict[str, str]], model: str = "", age: int = 100
    ) -> Instrument:
        """`history` holds the values of each yearly certificate, oldest first. The latest is `age` days old."""
        standard = services.create_instrument(
            actor=self.manager,
            description=description,
            serial=serial,
            model=model,
            location="Electrical laboratory",
        )
        for number, values in enumerate(history, 1):
            day = timezone.localdate() - timedelta(age + 365 * (len(history) - number))
            services.add_certificate(
                actor=self.manager,
                standard=standard,
                number=f"{serial}/{number}",
                issuer="Sample National Institute",
                calibrated_on=day,
                valid_until=day + timedelta(365),
                values=values,
            )
        self.standards[serial] = standard
        return standard

    def capacitors(self) -> None:
        stability = {"alpha": "0.0001", "drift_limit": "0.0001"}
        yearly = ("99.990", "100.000", "99.991", "99.993")
        history = [[_value("100", "nF", text, "0.007", KILOHERTZ)] for text in yearly]
        reference = self.add("C-REF-100N", "Reference capacitor 100 nF", *history, model="R597/15")
        equip(self.manager, reference, "", **stability)
        working = self.add("C-WORK-100N", "Working capacitor 100 nF", model="R597/15")
        equip(self.manager, working, "", **stability)
        bridge = self.add("BRIDGE-1", "RLC bridge", [], [], [], model="1693")
        equip(self.manager, bridge, "nF", resolution="0.00001", transfer_limit="0.00002")

    def resistors(self) -> None:
        coil = {
            "class_limit": "0.0001",
            "drift_limit": "0.00002",
            "power_limit": "0.00005",
            "alpha": "0.0000046",
            "beta": "-0.00000039",
        }
        values = [_value("1", "mΩ", "1.000032", "0.000010")]
        milliohm = self.add("R-REF-1M", "Standard resistor 1 mΩ", values, model="P310")
        equip(self.manager, milliohm, "", **coil)

        yearly = ("10.00011", "10.00019", "10.00031", "10.00040", "10.00049")
        history = [[_value("10", "Ω", text, "0.00002")] for text in yearly]
        drifting = self.add("R-REF-10", "Standard resistor 10 Ω, drifting", *history)
        equip(self.manager, drifting, "", **coil)

        values = [_value("1", "kΩ", "1.000004", "0.000002")]
        overdue = self.add("R-REF-1K", "Standard resistor 1 kΩ, overdue", values, age=400)
        equip(self.manager, overdue, "", **coil)

        self.add("R-REF-10K", "Standard resistor 10 kΩ", [_value("10", "kΩ", "10.000053", "0.000005")])

    def transfer_chain(self) -> None:
        values = [_value("100", "pF", "100.0000", "0.0001", KILOHERTZ)]
        chain = [self.add("AH11A-100P", "Reference capacitor 100 pF", values, model="AH11A")]
        for name in ("1 nF", "10 nF", "25 nF", "100 mH", "1 H"):
            chain.append(self.add(f"T-{name.replace(' ', '')}", f"Transfer standard {name}"))
        # The two inductors also transfer to the item, which a step without a target stands for.
        steps: list[tuple[Instrument, Instrument | None]] = [
            *pairwise(chain),
            (chain[-2], None),
            (chain[-1], None),
        ]
        of_capacitors = [("0.0000002", "0.0000001")] * 3
        to_inductance = ("0.00001", "0.0000005")
        of_inductors = [("0.00001", "0.0000001")] * 3
        errors = [*of_capacitors, to_inductance, *of_inductors]
        for (source, target), (systematic, random) in zip(steps, errors, strict=True):
            services.add_transfer_step(
                actor=self.manager,
                source=source,
                target=target,
                systematic=systematic,
                random=random,
                valid_from=timezone.localdate() - timedelta(100),
            )

    def acdc_bench(self) -> None:
        ac_source = self.add("AC-1", "AC source", [])
        equip(self.manager, ac_source, "V", offset_limit="0.00006", gain_limit="0.00002")
        dc_source = self.add("DC-1", "DC source", [])
        equip(self.manager, dc_source, "V", offset_limit="0.00001", gain_limit="0.000003")
        nanovoltmeter = self.add("NV-1", "Nanovoltmeter", [], model="34420A")
        equip(self.manager, nanovoltmeter, "V", offset_limit="0.00000035")

    def rf_bench(self) -> None:
        values = [_value("", "", "0.000", "0.030", frequency, "correction") for frequency in SWEEP]
        equip(self.manager, self.add("VSWR-1", "VSWR meter", values), "", gamma="0.02")
        values = [
            _value("", "", "0.987", "0.012", frequency) | {"function": THROUGH_CORRECTION}
            for frequency in SWEEP
        ]
        equip(self.manager, self.add("P-REF-1", "Reference power sensor", values), "", gamma="0.03")

    def calibrator(self) -> None:
        values = [
            _value(volts, "V", "0.000002", "0.000008", states="correction") for volts in ("1", "5", "10")
        ]
        calibrator = self.add("CAL-1", "Multifunction calibrator", values)
        equip(self.manager, calibrator, "V", spec_of_reading="0.000005", spec_floor="0.000003")


def build_register(manager: User) -> dict[str, Instrument]:
    """The standards, by serial number."""
    register = _Register(manager)
    register.capacitors()
    register.resistors()
    register.transfer_chain()
    register.acdc_bench()
    register.rf_bench()
    register.calibrator()
    return register.standards
