"""Sets of standard resistors that drift and follow the temperature, and the ohmmeters that measure them."""

from collections.abc import Iterator, Mapping
from random import Random

from labcal.equipment.models import Instrument
from labcal.simulation.workshop import Results, Workshop, digits

STEP = 1e-5  # Ω: the last digit of certificates and displays
U = 1e-4


def _nominals(count: int) -> list[int]:
    return [100 + number for number in range(count)]


def _certify(
    lab: Workshop,
    random: Random,
    standard: Instrument,
    values: Mapping[int, float],
    age: int,
    temperature: str = "",
) -> None:
    rows = [
        {
            "unit": "Ω",
            "nominal": str(nominal),
            "value": digits(random.gauss(ohms, U / 2), STEP),
            "U": digits(U, STEP),
        }
        for nominal, ohms in values.items()
    ]
    lab.certify(standard, rows, age, temperature=temperature)


def _ohmmeter(
    lab: Workshop,
    random: Random,
    resistors: Instrument,
    ohms: Mapping[int, float],
    temperature: Mapping[str, str],
) -> Results:
    meter = lab.characterise(lab.item(), "Ω", resolution=STEP)
    session = lab.open(
        meter,
        "ohmmeter",
        {"reference": resistors},
        temperature=temperature,
        options={"temperature_bound": "worst-case"},
    )
    for nominal, resistance in ohms.items():
        error = random.gauss(0, 0.01)
        typed = {"indication": [f"{digits(resistance + error, STEP)} Ω"]}
        lab.measure(session, {"nominal": str(nominal), "unit": "Ω"}, error, typed)
    return lab.results(session)


def substituted_and_then_used(lab: Workshop, random: Random, count: int) -> Iterator[tuple[str, Results]]:
    """The references are certified at 25 °C, ours are substituted at 23 °C, and ohmmeters want 20 °C."""
    nominals = _nominals(count)

    def at(ohms_at_20: float, temperature: float, alpha: float, beta: float) -> float:
        return ohms_at_20 * (1 + alpha * (temperature - 20) + beta * (temperature - 20) ** 2)

    today = {nominal: random.gauss(nominal, 0.002) for nominal in nominals}
    daily_drift = {nominal: random.choice((1, -1)) * random.uniform(1e-6, 3e-6) for nominal in nominals}
    references = lab.characterise(
        lab.standard(), alpha=8e-6, beta=-0.5e-6, coefficients_at=20, drift_limit=20e-6
    )
    for age in range(4 * 365 + 200, 0, -365):
        values = {
            nominal: at(today[nominal] - daily_drift[nominal] * age, 25, 8e-6, -0.5e-6)
            for nominal in nominals
        }
        _certify(lab, random, references, values, age, temperature="25")
    bridge = lab.characterise(lab.certify(lab.standard()), "Ω", resolution=STEP, transfer_limit=1e-6)

    ours = {nominal: random.gauss(nominal, 0.002) for nominal in nominals}
    figures = {"alpha": 20e-6, "beta": 0, "coefficients_at": 20, "drift_limit": 2e-6, "power_limit": 1e-6}
    own = lab.characterise(lab.standard(), **figures)
    standards = {"reference": references, "bridge": bridge}
    session = lab.open(own, "substitution", standards, age=5, options={"temperature_limit": "0.1"})
    for nominal in nominals:
        gain = random.gauss(1, 1e-4)  # of the bridge, which the method cancels
        on_the_bridge = {
            "reference_measured": gain
            * at(today[nominal] - 5 * daily_drift[nominal], random.uniform(22.9, 23.1), 8e-6, -0.5e-6),
            "item": gain
            * random.uniform(1 - 1e-6, 1 + 1e-6)
            * at(ours[nominal], random.uniform(22.9, 23.1), 20e-6, 0),
        }
        typed = {
            name: [f"{digits(random.gauss(ohms, 5e-5), STEP)} Ω" for _ in range(4)]
            for name, ohms in on_the_bridge.items()
        }
        lab.measure(session, {"nominal": str(nominal), "unit": "Ω"}, at(ours[nominal], 23, 20e-6, 0), typed)
    yield "Our resistors by substitution, against drifting references", lab.issue(session)

    now = {
        nominal: at(ohms, random.uniform(18, 22), 20e-6, 0)
        * (1 + random.uniform(-2e-6, 2e-6) + random.uniform(-1e-6, 1e-6))
        for nominal, ohms in ours.items()
    }
    yield (
        "An ohmmeter against our resistors, at another temperature",
        _ohmmeter(lab, random, own, now, {"value": "20"}),
    )


def with_a_short_history(lab: Workshop, random: Random, count: int) -> Iterator[tuple[str, Results]]:
    """Three certificates in three days say nothing of a year's drift. The room is between 12 and 28 °C."""
    certified = {nominal: random.gauss(nominal, 0.002) for nominal in _nominals(count)}
    resistors = lab.characterise(lab.standard(), alpha=2e-6, beta=0, drift_limit=40e-6, power_limit=0)
    for age in (302, 301, 300):
        _certify(lab, random, resistors, certified, age)
    now = {
        nominal: ohms * (1 + random.uniform(-40e-6, 40e-6) + 2e-6 * random.uniform(-8, 8))
        for nominal, ohms in certified.items()
    }
    logged = {"value": "20", "low": "12", "high": "28"}
    yield (
        "An ohmmeter in a poor room, against resistors with a short history",
        _ohmmeter(lab, random, resistors, now, logged),
    )
