"""The sample laboratory's standards."""

from datetime import timedelta
from itertools import pairwise
from typing import Any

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


def build_register(manager: User) -> dict[str, Instrument]:
    today, found = timezone.localdate(), {}

    def standard(
        serial: str, description: str, *history: list[dict[str, Any]], model: str = "", age: int = 100
    ) -> Instrument:
        """`history` holds the values of each yearly certificate, oldest first."""
        found[serial] = services.create_instrument(
            actor=manager,
            description=description,
            serial=serial,
            model=model,
            location="Electrical laboratory",
        )
        for number, values in enumerate(history, 1):
            day = today - timedelta(age + 365 * (len(history) - number))
            services.add_certificate(
                actor=manager,
                standard=found[serial],
                number=f"{serial}/{number}",
                issuer="Sample National Institute",
                calibrated_on=day,
                valid_until=day + timedelta(365),
                values=values,
            )
        return found[serial]

    def value(
        nominal: str, unit: str, value: str, U: str, frequency: str = "", states: str = "value"
    ) -> dict[str, Any]:
        return {
            "nominal": nominal,
            "unit": unit,
            "value": value,
            "U": U,
            "k": "2",
            "frequency": frequency,
            "states": states,
        }

    history = (
        [value("100", "nF", text, "0.007", KILOHERTZ)] for text in ("99.990", "100.000", "99.991", "99.993")
    )
    equip(
        manager,
        standard("C-REF-100N", "Reference capacitor 100 nF", *history, model="R597/15"),
        "",
        alpha="0.0001",
        drift_limit="0.0001",
    )
    equip(
        manager,
        standard("C-WORK-100N", "Working capacitor 100 nF", model="R597/15"),
        "",
        alpha="0.0001",
        drift_limit="0.0001",
    )
    equip(
        manager,
        standard("BRIDGE-1", "RLC bridge", [], [], [], model="1693"),
        "nF",
        resolution="0.00001",
        transfer_limit="0.00002",
    )

    coil = {
        "class_limit": "0.0001",
        "drift_limit": "0.00002",
        "power_limit": "0.00005",
        "alpha": "0.0000046",
        "beta": "-0.00000039",
    }
    equip(
        manager,
        standard(
            "R-REF-1M", "Standard resistor 1 mΩ", [value("1", "mΩ", "1.000032", "0.000010")], model="P310"
        ),
        "",
        **coil,
    )
    history = (
        [value("10", "Ω", text, "0.00002")]
        for text in ("10.00011", "10.00019", "10.00031", "10.00040", "10.00049")
    )
    equip(manager, standard("R-REF-10", "Standard resistor 10 Ω, drifting", *history), "", **coil)
    equip(
        manager,
        standard(
            "R-REF-1K", "Standard resistor 1 kΩ, overdue", [value("1", "kΩ", "1.000004", "0.000002")], age=400
        ),
        "",
        **coil,
    )

    standard("R-REF-10K", "Standard resistor 10 kΩ", [value("10", "kΩ", "10.000053", "0.000005")])

    chain = [
        standard(
            "AH11A-100P",
            "Reference capacitor 100 pF",
            [value("100", "pF", "100.0000", "0.0001", KILOHERTZ)],
            model="AH11A",
        )
    ]
    chain += [
        standard(f"T-{name.replace(' ', '')}", f"Transfer standard {name}")
        for name in ("1 nF", "10 nF", "25 nF", "100 mH", "1 H")
    ]
    errors = [("0.0000002", "0.0000001")] * 3 + [("0.00001", "0.0000005")] + [("0.00001", "0.0000001")] * 3
    steps: list[tuple[Instrument, Instrument | None]] = [
        *pairwise(chain),
        (chain[-2], None),
        (chain[-1], None),
    ]
    for (source, target), (systematic, random) in zip(steps, errors, strict=True):
        services.add_transfer_step(
            actor=manager,
            source=source,
            target=target,
            systematic=systematic,
            random=random,
            valid_from=today - timedelta(100),
        )

    equip(manager, standard("AC-1", "AC source", []), "V", offset_limit="0.00006", gain_limit="0.00002")
    equip(manager, standard("DC-1", "DC source", []), "V", offset_limit="0.00001", gain_limit="0.000003")
    equip(manager, standard("NV-1", "Nanovoltmeter", [], model="34420A"), "V", offset_limit="0.00000035")
    equip(
        manager,
        standard("VSWR-1", "VSWR meter", [value("", "", "0.000", "0.030", f, "correction") for f in SWEEP]),
        "",
        gamma="0.02",
    )
    equip(
        manager,
        standard(
            "P-REF-1",
            "Reference power sensor",
            [{**value("", "", "0.987", "0.012", f), "function": THROUGH_CORRECTION} for f in SWEEP],
        ),
        "",
        gamma="0.03",
    )
    outputs = [value(volts, "V", "0.000002", "0.000008", states="correction") for volts in ("1", "5", "10")]
    equip(
        manager,
        standard("CAL-1", "Multifunction calibrator", outputs),
        "V",
        spec_of_reading="0.000005",
        spec_floor="0.000003",
    )
    return found
