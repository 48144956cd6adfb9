"""Power sensors, whose reflections meet at phases that nobody knows."""

import cmath
from collections.abc import Iterator
from random import Random

from labcal.simulation.workshop import Results, Workshop, digits

GAMMA_LOAD = 0.02
GAMMA_THROUGH = 0.04
GAMMA_GENERATOR = 0.05
GAMMA_OURS = 0.05
GAMMA_ITEM = 0.25


def _mismatch(random: Random, first: float, second: float) -> float:
    return 1 / abs(1 - first * second * cmath.exp(1j * random.uniform(0, 2 * cmath.pi))) ** 2


def _series(random: Random, level: float, unit: str = "mW") -> list[str]:
    return [f"{digits(random.gauss(level, 5e-4), 1e-4)} {unit}".strip() for _ in range(5)]


def power_sensors(lab: Workshop, random: Random, count: int) -> Iterator[tuple[str, Results]]:
    """A through-power meter calibrates our sensor, and that an item which reflects more than its record says."""
    frequencies = [str(10**8 * (number + 1)) for number in range(count)]
    true_over_indicated = {hertz: random.uniform(0.9, 1.1) for hertz in frequencies}
    factors = [
        {
            "frequency": hertz,
            "function": "Through-power correction factor",
            "U": "0.006",
            "value": digits(random.gauss(factor, 0.003), 1e-4),
        }
        for hertz, factor in true_over_indicated.items()
    ]
    through = lab.characterise(lab.certify(lab.standard(), factors), gamma=GAMMA_THROUGH)
    ours = lab.characterise(lab.standard(), gamma=GAMMA_OURS)
    efficiencies = {hertz: random.uniform(0.85, 0.97) for hertz in frequencies}
    session = lab.open(ours, "power-sensor", {"reference": through}, age=5)
    for hertz, efficiency in efficiencies.items():
        typed = {
            "reference_power": _series(random, 1 / true_over_indicated[hertz]),
            "item_power": _series(random, efficiency * _mismatch(random, GAMMA_THROUGH, GAMMA_OURS)),
        }
        lab.measure(session, {"measurement": "power-efficiency", "frequency": hertz}, efficiency, typed)
    yield "Our power sensor against a through-power meter", lab.issue(session)

    meter_errors = {hertz: random.gauss(0, 0.05) for hertz in frequencies}
    corrections = [
        {
            "frequency": hertz,
            "states": "error",
            "value": digits(random.gauss(error, 0.005), 1e-4),
            "U": "0.010",
        }
        for hertz, error in meter_errors.items()
    ]
    standards = {
        "reference": ours,
        "meter": lab.characterise(lab.certify(lab.standard(), corrections), gamma=GAMMA_LOAD),
    }
    item = lab.characterise(lab.item(), gamma=0.02)
    session = lab.open(item, "power-sensor", standards, options={"gamma_generator": str(GAMMA_GENERATOR)})
    vswr = (1 + GAMMA_ITEM) / (1 - GAMMA_ITEM)
    for hertz in frequencies:
        shown = vswr + meter_errors[hertz] + _mismatch(random, GAMMA_ITEM, GAMMA_LOAD) - 1
        lab.measure(
            session,
            {"measurement": "power-vswr", "frequency": hertz},
            vswr,
            {"indication": _series(random, shown, "")},
        )
        efficiency = random.uniform(0.85, 0.97)
        typed = {
            "reference_power": _series(
                random, efficiencies[hertz] * _mismatch(random, GAMMA_GENERATOR, GAMMA_OURS)
            ),
            "item_power": _series(random, efficiency * _mismatch(random, GAMMA_GENERATOR, GAMMA_ITEM)),
        }
        lab.measure(session, {"measurement": "power-efficiency", "frequency": hertz}, efficiency, typed)
    results = lab.results(session)
    yield "A power sensor's VSWR", results[::2]
    yield "Its efficiency against our terminating sensor", results[1::2]
