"""Inductors at the end of a transfer chain, and thermal converters."""

from collections.abc import Iterator
from random import Random

from labcal.equipment import services as equipment
from labcal.simulation.workshop import Results, Workshop, days_ago, digits

STEPS = ((2e-7, 1e-7), (1e-5, 5e-7), (1e-5, 1e-7))  # each comparison's systematic limit and random error
CYCLES = 6


def inductors(lab: Workshop, random: Random, count: int) -> Iterator[tuple[str, Results]]:
    row = {"unit": "F", "nominal": "0.0000000001", "frequency": "1000", "value": "0.0000000001000000"}
    chain = [
        lab.certify(lab.standard(), [{**row, "U": "0.0000000000000008"}]),
        lab.standard(),
        lab.standard(),
    ]
    for source, target, (systematic, scatter) in zip(chain, [*chain[1:], None], STEPS, strict=True):
        errors = {"systematic": f"{systematic:.7f}", "random": f"{scatter:.7f}"}
        equipment.add_transfer_step(
            actor=lab.staff.manager, source=source, target=target, valid_from=days_ago(9), **errors
        )
    session = lab.open(
        lab.item(), "inductance-chain", {"transfer": chain[-1]}, options={"divisor": "rectangular"}
    )
    for _ in range(count):
        henries = random.gauss(1, 1e-3)
        believed = henries * random.gauss(1, 4e-6)  # the capacitor is not quite what its certificate says
        for systematic, scatter in STEPS:
            believed *= random.gauss(1 + random.uniform(-systematic, systematic), scatter)
        place = {"nominal": "1", "unit": "H", "frequency": "1000"}
        lab.measure(session, place, henries, {"measured": [f"{digits(believed, 1e-8)} H"]})
    yield "An inductor through a transfer chain", lab.results(session)


def thermal_converters(lab: Workshop, random: Random, count: int) -> Iterator[tuple[str, Results]]:
    """A converter's output goes with the square of its input, and at AC it needs δ more for the same output."""
    limits = {
        "ac_source": {"offset_limit": 10e-6, "gain_limit": 20e-6},
        "dc_source": {"offset_limit": 10e-6, "gain_limit": 10e-6},
        "nanovoltmeter": {"offset_limit": 0.35e-6},
    }
    standards = {
        role: lab.characterise(lab.certify(lab.standard()), "V", **stated) for role, stated in limits.items()
    }
    session = lab.open(lab.item(), "acdc-transfer", standards, options={"equation": "one-point"})
    for _ in range(count // 2 or 1):
        delta = random.gauss(0, 100e-6)
        errors = {
            role: {name: random.uniform(-size, size) for name, size in stated.items()}
            for role, stated in limits.items()
        }
        typed = {}
        for name, source, setting in (
            ("ac", "ac_source", 1),
            ("dc_pos", "dc_source", 1),
            ("dc_neg", "dc_source", -1),
        ):
            volts = setting * (1 + errors[source]["gain_limit"]) + errors[source]["offset_limit"]
            effective = volts / (1 + delta) if name == "ac" else volts
            emf = 0.006 * effective**2 + errors["nanovoltmeter"]["offset_limit"]
            typed[f"cycles/v_{name}.0"] = [f"{setting} V"] * CYCLES
            typed[f"cycles/e_{name}.0"] = [
                f"{digits(random.gauss(emf, 1e-7), 1e-10)} V" for _ in range(CYCLES)
            ]
        lab.measure(session, {"nominal": "1", "unit": "V", "frequency": "1000"}, delta, typed)
    yield "A thermal converter's AC-DC difference", lab.results(session)
