"""Multimeters, sources and shunts."""

from collections.abc import Iterator
from random import Random

from labcal.equipment.models import Instrument
from labcal.simulation.workshop import Results, Workshop, digits

K_99 = 2.5758
HEADING = (
    "Function,Direction,Range,Frequency from,Frequency to,Resolution,Accuracy,Confidence"
    ",Temperature,Per kelvin outside"
)
NEEDLESS = "Inductance,source,1 H,,,,1 %,,,"
# Function, unit, frequency, range, and the calibrator's parts of the setting and of the range.
RANGES = (
    ("DC voltage", "V", "", 1, 20e-6, 5e-6),
    ("DC voltage", "V", "", 10, 10e-6, 10e-6),
    ("DC voltage", "V", "", 100, 30e-6, 20e-6),
    ("AC voltage", "V", "1000", 10, 200e-6, 100e-6),
    ("DC current", "A", "", 10, 300e-6, 50e-6),
    ("Resistance", "Ω", "", 1000, 40e-6, 8e-6),
)
METER_IS_WORSE = 4  # times the calibrator, which leaves room for a guard band to matter


def _data_sheet(direction: str, times: int, last_columns: str) -> list[str]:
    """Lines of CSV for an instrument whose limits are so many times those of the calibrator."""
    lines = []
    for function, unit, hertz, span, of_level, of_range in RANGES:
        band = "45 Hz,10 kHz" if hertz else ","
        resolution = f"{span / 1e6:f} {unit}"
        accuracy = f"{times * of_level * 1e6:g} ppm + {times * of_range * 1e6:g} ppm of range"
        lines.append(f"{function},{direction},{span} {unit},{band},{resolution},{accuracy},{last_columns}")
    return lines


def _calibrator(lab: Workshop) -> Instrument:
    names = lab.instrument_type(HEADING, _data_sheet("source", 1, "99 %,±5 K,0.2 × accuracy"), NEEDLESS)
    return lab.certify(lab.standard(**names), meets_specification=True)


def by_data_sheets(lab: Workshop, random: Random, count: int) -> Iterator[tuple[str, Results]]:
    """At 33 °C, where the calibrator is twice as bad. Half of the meter's errors are just out of tolerance."""
    meter = lab.item(**lab.instrument_type(HEADING, _data_sheet("measure", METER_IS_WORSE, ",,"), NEEDLESS))
    standards = {"calibrator": _calibrator(lab)}
    session = lab.open(
        meter, "direct-comparison", standards, temperature={"value": "33"}, decision_rule="guard-band"
    )
    for number in range(2 * count):
        function, unit, hertz, span, of_level, of_range = RANGES[number % len(RANGES)]
        level = span * random.randint(11, 100) / 100
        if "DC" in function:
            level *= random.choice((1, -1))
        specified = of_level * abs(level) + of_range * span
        size = random.uniform(1.001, 1.03) if random.random() < 0.5 else random.uniform(0, 1)
        error = random.choice((1, -1)) * size * METER_IS_WORSE * specified
        shown = level + random.gauss(0, 2 * specified / K_99) + error
        place = {"measurement": "direct-meter", "function": function, "unit": unit, "frequency": hertz}
        place |= {"nominal": digits(level, span / 100), "range": str(span)}
        lab.measure(session, place, error, {"indication": [f"{digits(shown, span / 1e6)} {unit}"]})
    yield "A multimeter against a calibrator at its specification, on site", lab.results(session)


def through_our_own_standards(lab: Workshop, random: Random, count: int) -> Iterator[tuple[str, Results]]:
    """A reference meter calibrates our source, which is adjusted. That calibrates our meter, and that an item."""
    levels = [digits(0.2 + 9.7 * number / count, 0.001) for number in range(count)]
    # The reference has one correction for each range, and most of its specification is a part of the range.
    corrections = {1: 150e-6, 10: -900e-6}
    rows = [
        {
            "unit": "V",
            "range": str(span),
            "states": "correction",
            "value": digits(value, 1e-6),
            "U": "0.000004",
        }
        for span, value in corrections.items()
    ]
    reference = lab.certify(lab.standard(), rows)
    for span in corrections:
        lab.characterise(
            reference, "V", str(span), resolution=1e-6, spec_of_reading=2e-6, spec_of_range=15e-6
        )

    def reference_reads(volts: float, level: float) -> dict[str, list[str]]:
        span = 1 if level <= 1 else 10
        off = (
            corrections[span] + random.gauss(0, 2e-6) + random.uniform(-1, 1) * (2e-6 * level + 15e-6 * span)
        )
        return {"measured": [f"{digits(volts - off, 1e-6)} V"]}

    def since_calibration(level: float) -> float:
        return random.uniform(-1, 1) * (5e-6 * level + 20e-6)

    source, meter = (
        lab.characterise(lab.standard(), "V", resolution=1e-6, spec_of_reading=5e-6, spec_floor=20e-6)
        for _ in range(2)
    )
    outputs = {level: float(level) + random.gauss(0, 1e-3) for level in levels}
    session = lab.open(source, "direct-comparison", {"meter": reference}, age=20, adjustment="The gain")
    for level, output in outputs.items():
        place = {"measurement": "direct-source", "nominal": level, "unit": "V"}
        setting = float(level)
        as_found = output + 0.005
        point = lab.measure(session, place, setting - as_found, reference_reads(as_found, setting))
        lab.measure_as_left(point, setting - output, reference_reads(output, setting))
    yield "Our source, as found and as left, against a reference meter", lab.issue(session)

    errors = {level: random.gauss(0, 1e-3) for level in levels}
    session = lab.open(meter, "direct-comparison", {"calibrator": source}, age=10)
    for level, error in errors.items():
        shown = outputs[level] + since_calibration(float(level)) + error
        place = {"measurement": "direct-meter", "nominal": level, "unit": "V"}
        lab.measure(session, place, error, {"indication": [f"{digits(shown, 1e-6)} V"]})
    yield "Our meter against our source: the first generation", lab.issue(session)

    session = lab.open(lab.item(), "direct-comparison", {"meter": meter})
    for level in levels:
        error = random.gauss(0, 1e-3)
        shown = float(level) - error + errors[level] + since_calibration(float(level))
        place = {"measurement": "direct-source", "nominal": level, "unit": "V"}
        lab.measure(session, place, error, {"measured": [f"{digits(shown, 1e-6)} V"]})
    yield "A customer's source against our meter: the second generation", lab.results(session)


def shunts(lab: Workshop, random: Random, count: int) -> Iterator[tuple[str, Results]]:
    voltmeter = lab.standard(
        **lab.instrument_type(HEADING, ["DC voltage,measure,1 V,,,0.1 µV,100 ppm + 10 µV,,,"], NEEDLESS)
    )
    lab.certify(voltmeter, meets_specification=True)
    shunt = lab.characterise(lab.item(), alpha=50e-6)
    session = lab.open(shunt, "shunt", {"source": _calibrator(lab), "voltmeter": voltmeter})
    *_, span, of_level, of_range = RANGES[4]
    for _ in range(count):
        setting = random.randint(2, 10)
        ohms = random.gauss(0.01, 1e-5)
        thermal_emf = random.gauss(0, 1e-4)
        amperes = setting + random.gauss(0, (of_level * setting + of_range * span) / K_99)
        volts = amperes * ohms * (1 + 50e-6 * random.uniform(-2, 2))
        shown = volts + thermal_emf + random.uniform(-1, 1) * (100e-6 * volts + 10e-6)
        typed = {"voltage": [f"{digits(shown, 1e-7)} V"], "zero": [f"{digits(thermal_emf, 1e-7)} V"]}
        place = {"nominal": "0.01", "unit": "Ω", "test_level": str(setting), "test_level_unit": "A"}
        lab.measure(session, place, ohms, typed)
    yield "A shunt, by a current source and a voltmeter", lab.results(session)
