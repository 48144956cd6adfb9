"""Finished drafts that have further results or a correction curve."""

from decimal import Decimal

from tests.support.laboratory import correction, true_value

THERMOMETER = "Function,Direction,Range,Resolution,Accuracy\nTemperature,measure,100 °C,0.001 °C,0.03 °C"
LOSSES = {"loss_tangent": ("Loss tangent", ""), "series_resistance": ("Series resistance", "Ω")}


def _bridge(lab, unit, resolution):
    bridge = lab.characterise(lab.standard("Bridge"), unit, resolution=resolution, transfer_limit="0")
    lab.certify(bridge)
    return bridge


def in_a_bath(lab, resistor, alpha=4e-6, age=5):
    """A resistor of 100.002 Ω at 23 °C, with β = −0.5 ppm/K²."""
    standards = {
        "reference": lab.resistor("100.000000", U="0.00002"),
        "bridge": _bridge(lab, "Ω", "0.000001"),
        "thermometer": lab.at_specification(lab.instrument_type(THERMOMETER)),
    }
    calibration = lab.open(resistor, "resistor-temperature", standards, age=age, options__bath_limit="0.01")
    noise = ((21, 2e-5), (23, -3e-5), (25, 1e-5), (27, 3e-5), (29, -2e-5), (23, -2e-5))
    ohms = [100.002 * (1 + alpha * (t - 23) - 0.5e-6 * (t - 23) ** 2) + error for t, error in noise]
    point = calibration.add("100 Ω")
    calibration.read(point, "temperature.0", series=" ".join(str(t) for t, _ in noise))
    calibration.read(point, "item.0", series=" ".join(f"{value:.6f}" for value in ohms))
    calibration.read(point, "reference.0", series="100 " * len(ohms))
    return calibration


def _with_a_certified_loss(lab, unit, loss):
    name, loss_unit = LOSSES[loss]
    reference = lab.characterise(lab.standard(), alpha="0", drift_limit="0")
    values = [
        true_value("100", "100.000", unit=unit, U="0.004", frequency="1000"),
        true_value("", "0.020", unit=loss_unit, U="0.004", frequency="1000", function=name),
    ]
    lab.certify(reference, values)
    return reference


def with_a_loss(lab, item, unit, loss, reference=None, age=5):
    """A substitution at 100 of the unit. The item's loss is 0.01 above the reference's, which is 0.02 unless given."""
    reference = reference or _with_a_certified_loss(lab, unit, loss)
    lab.characterise(item, alpha="0", drift_limit="0")
    standards = {"reference": reference, "bridge": _bridge(lab, unit, "0.001")}
    calibration = lab.open(item, "substitution", standards, age=age, options__loss=loss)
    typed = {"item": "0.05 0.05", "measured": "0.04 0.04", "resolution": "0", "limit": "0"}
    calibration.read(
        calibration.add(f"100 {unit}", frequency="1 kHz"),
        item="100.01 100.02",
        reference_measured="100.00 100.01",
        **{f"{loss}_{field}": readings for field, readings in typed.items()},
    )
    return calibration


def with_a_curve(lab, meter):
    """The meter reads 100 µV/V too high on its 10 V range."""
    levels = ("2", "6", "10")
    calibration = lab.compare(meter, lab.calibrator(*map(correction, levels)), options__curve="linear")
    for level in levels:
        calibration.indicate(f"{level} V", f"{Decimal(level) * Decimal('1.0001')}", range="10 V")
    return calibration
