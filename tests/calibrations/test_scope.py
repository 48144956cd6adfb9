"""Which results the accredited scope covers, and the least U that it allows them."""

from math import hypot, sqrt

import pytest
from pytest import approx

from tests.support.laboratory import correction

U_OF_BUDGET = 2 * hypot(0.000002, 0.000001 / sqrt(12))


def point_at(lab, volts, frequency=""):
    calibrator = lab.standard("Calibrator")
    lab.certify(calibrator, [correction(volts, U="0.000004", frequency=frequency)])
    lab.characterise(calibrator, "V", frequency=frequency, spec_of_reading="0", spec_floor="0")
    calibration = lab.compare(lab.meter("V", "0.000001"), calibrator)
    return calibration.point(calibration.indicate(f"{volts} V", volts, frequency=frequency))


@pytest.mark.parametrize(
    ("capability", "U"),
    [
        ({"constant": "20 µV"}, 20e-6),
        ({"relative": "6 ppm"}, 5 * 6e-6),
        ({"constant": "20 µV", "relative": "6 ppm"}, 20e-6 + 5 * 6e-6),
        ({"constant": "1 µV"}, U_OF_BUDGET),
    ],
)
def test_U_is_never_below_the_capability(lab, capability, U):
    lab.scope_line("DC voltage", "V", "1", "10", **capability)
    point = point_at(lab, "5")
    assert point["in_scope"] is True
    assert point["result"]["U"] == approx(U)


@pytest.mark.parametrize(("volts", "in_scope"), [("0.9", False), ("1", True), ("10", True), ("10.1", False)])
def test_a_line_covers_only_its_levels(lab, volts, in_scope):
    lab.scope_line("DC voltage", "V", "1", "10", constant="20 µV")
    point = point_at(lab, volts)
    assert point["in_scope"] is in_scope
    assert point["result"]["U"] == approx(20e-6 if in_scope else U_OF_BUDGET)


@pytest.mark.parametrize(
    ("frequency", "in_scope"), [("39 Hz", False), ("40 Hz", True), ("20 kHz", True), ("21 kHz", False)]
)
def test_a_line_covers_only_its_band(lab, frequency, in_scope):
    lab.scope_line("AC voltage", "V", "1", "10", frequency="40 Hz", frequency_to="20 kHz", constant="90 µV")
    point = point_at(lab, "5", frequency)
    assert point["in_scope"] is in_scope
    assert point["result"]["U"] == approx(90e-6 if in_scope else U_OF_BUDGET)


def test_a_better_capability_in_another_band_does_not_apply(lab):
    lab.scope_line("AC voltage", "V", "1", "10", frequency="40 Hz", frequency_to="1 kHz", constant="90 µV")
    lab.scope_line("AC voltage", "V", "1", "10", frequency="2 kHz", frequency_to="1 MHz", constant="700 µV")
    assert point_at(lab, "5", "100 kHz")["result"]["U"] == approx(700e-6)
