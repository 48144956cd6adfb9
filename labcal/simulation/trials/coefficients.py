"""Standard resistors in a bath, for their values and temperature coefficients."""

from collections.abc import Iterator
from random import Random

from labcal.calibrations.record import PointRecord
from labcal.simulation.workshop import Results, Workshop, digits

STEP = 1e-6  # Ω: the last digit of the bridge and of certificates
U = 2e-5
SCATTER = 2e-5
THERMOMETER_LIMIT = 0.02  # K
BATH_LIMIT = 0.01  # K
OFFSETS = (-5, -2.5, 0, 0, 2.5, 5)  # K from 23 °C


def _further(results: Results, place: int, truths: list[float]) -> Results:
    """Each point as if this further result were its own."""
    points: list[PointRecord] = []
    for point, _ in results:
        further = point["further_results"][place]
        points.append({**point, "result": further["result"], "result_unit": further["unit"]})
    return list(zip(points, truths, strict=True))


def in_a_bath(lab: Workshop, random: Random, count: int) -> Iterator[tuple[str, Results]]:
    references = {nominal: random.gauss(nominal, 0.002) for nominal in range(100, 100 + count)}
    reference = lab.characterise(lab.standard(), alpha=0, drift_limit=0)
    certified = [
        {
            "unit": "Ω",
            "nominal": str(nominal),
            "value": digits(random.gauss(ohms, U / 2), STEP),
            "U": digits(U, STEP),
        }
        for nominal, ohms in references.items()
    ]
    bridge = lab.characterise(lab.standard(), "Ω", resolution=STEP, transfer_limit=0)
    thermometers = lab.instrument_type(
        "Function,Direction,Range,Resolution,Accuracy",
        [f"Temperature,measure,100 °C,0.001 °C,{THERMOMETER_LIMIT} °C"],
        "DC voltage,measure,1 V,1 mV,1 mV",
    )
    standards = {
        "reference": lab.certify(reference, certified),
        "bridge": lab.certify(bridge),
        "thermometer": lab.certify(lab.standard(**thermometers), meets_specification=True),
    }
    session = lab.open(lab.item(), "resistor-temperature", standards, options={"bath_limit": str(BATH_LIMIT)})

    def temperature_error() -> float:
        return sum(random.uniform(-limit, limit) for limit in (THERMOMETER_LIMIT, BATH_LIMIT))

    alphas, betas = [], []
    for nominal, reference_ohms in references.items():
        ohms = random.gauss(nominal, 0.002)
        alpha = random.gauss(0, 10e-6)
        beta = random.gauss(-0.5e-6, 0.1e-6)
        shift, tilt, bend = (temperature_error() for _ in range(3))
        gain = random.gauss(1, 1e-5)  # the bridge's, which the ratio removes
        typed: dict[str, list[str]] = {
            "series/temperature.0": [],
            "series/item.0": [],
            "series/reference.0": [],
        }
        for offset in OFFSETS:
            away = offset + shift + tilt * offset / 5 + bend * (offset / 5) ** 2
            item_ohms = random.gauss(ohms * (1 + alpha * away + beta * away**2), SCATTER)
            typed["series/temperature.0"].append(f"{23 + offset} °C")
            typed["series/item.0"].append(f"{digits(gain * item_ohms, STEP)} Ω")
            typed["series/reference.0"].append(f"{digits(gain * reference_ohms, STEP)} Ω")
        lab.measure(session, {"nominal": str(nominal), "unit": "Ω"}, ohms, typed)
        alphas.append(alpha)
        betas.append(beta)
    results = lab.results(session)
    yield "Resistors in a bath: the value", results
    yield "Resistors in a bath: α", _further(results, 0, alphas)
    yield "Resistors in a bath: β", _further(results, 1, betas)
