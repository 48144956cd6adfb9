"""Standards of the laboratory that it has certified itself, five days ago."""

from tests.support.laboratory import correction

EFFICIENCY = {"measurement": "power-efficiency", "frequency": "1 GHz"}
SPECIFIED = {"spec_of_reading": "5 ppm", "spec_floor": "0"}


def reference_meter(lab, *nominals, **characteristics):
    return lab.calibrator(*map(correction, nominals), resolution="0.000001", **characteristics)


def through_meter(lab, factor="1.000", gamma="0.02", **row):
    meter = lab.standard("Through-power meter")
    lab.certify(meter, [{"frequency": "1 GHz", "value": factor, "U": "0.010", **row}])
    return lab.characterise(meter, gamma=gamma)


def substituted_resistor(lab, value, **characteristics):
    """Of 100 Ω, at 23 °C."""
    bridge = lab.standard("Bridge")
    lab.certify(bridge)
    lab.characterise(bridge, "Ω", resolution="0.00001", transfer_limit="0.5 ppm")
    resistor = lab.resistor(**characteristics)
    standards = {"reference": lab.resistor("100.0000"), "bridge": bridge}
    calibration = lab.open(resistor, "substitution", standards, age=5, options__temperature_limit="0.1")
    readings = " ".join(f"{value + step:.5f}" for step in (0, 1e-5, -1e-5))
    calibration.read(
        calibration.add("100 Ω"), reference_measured="100.00000 100.00001 99.99999", item=readings
    )
    calibration.issue()
    return resistor


def compared_source(lab, measured="10.001000", meter=None):
    """The source of 10 V, and its certificate."""
    source = lab.characterise(lab.standard("Source"), "V", **SPECIFIED)
    calibration = lab.open(source, "direct-comparison", {"meter": meter or reference_meter(lab, "10")}, age=5)
    calibration.measure("10 V", measured)
    return source, calibration.issue()


def covers_zero(result):
    return abs(result["value"]) <= result["U"]
