"""A point's coverage, its tolerance, and budgets that are not fit for a certificate."""

from math import hypot, sqrt
from statistics import stdev

import pytest
from pytest import approx

from tests.support.laboratory import Refusal, correction

READINGS = "10.000100 10.000500 10.000200 10.000400 10.000300"


@pytest.mark.parametrize(
    ("coverage", "k"),
    [
        ("k-2", 2),
        ("k-3", 3),
        # Student's t for four degrees of freedom, from the GUM's table G.2.
        ("t-95", 2.87),
        ("t-99", 4.60),
        ("rectangular-95", 0.95 * sqrt(3)),
        ("rectangular-99", 0.99 * sqrt(3)),
    ],
)
def test_U_has_the_chosen_coverage(lab, coverage, k):
    calibrator = lab.calibrator(correction("10", U="0.000002"), spec_of_reading="0")
    calibration = lab.compare(lab.meter("V", "0.000001"), calibrator, coverage=coverage)
    result = calibration.result(calibration.indicate("10 V", READINGS))
    u = hypot(stdev(map(float, READINGS.split())) / sqrt(5), 0.000001, 0.000001 / sqrt(12))
    assert result["u"] == approx(u)
    assert result["U"] == approx(k * u, rel=0.002)


@pytest.mark.parametrize(("indication", "verdict"), [("1.00100", "pass"), ("1.00120", "fail")])
def test_the_range_term_of_a_tolerance_is_a_part_of_the_range(lab, indication, verdict):
    meter = lab.meter("V", "0.00001", spec_of_reading="0.01 %", spec_of_range="0.01 %")
    calibration = lab.compare(meter, lab.calibrator(correction("1")), decision_rule="simple")
    conformity = calibration.result(calibration.indicate("1 V", indication, range="10 V"))["conformity"]
    limit = 0.0001 * 1 + 0.0001 * 10
    assert (conformity["lower"], conformity["upper"]) == approx((-limit, limit))
    assert conformity["verdict"] == verdict


@pytest.mark.parametrize(
    ("span", "resolution", "limit"),
    [("10 V", 0.001, 0.001 * 5 + 2 * 0.001), ("100 V", 0.01, 0.002 * 5 + 3 * 0.01)],
)
def test_a_meters_figures_are_those_of_the_range_in_use(lab, span, resolution, limit):
    meter = lab.item()
    lab.characterise(meter, "V", up_to="1", resolution="0.0001", spec_of_reading="0.05 %", spec_digits="5")
    lab.characterise(meter, "V", up_to="10", resolution="0.001", spec_of_reading="0.1 %", spec_digits="2")
    lab.characterise(meter, "V", up_to="100", resolution="0.01", spec_of_reading="0.2 %", spec_digits="3")
    calibration = lab.compare(meter, lab.calibrator(correction("5")), decision_rule="simple")
    result = calibration.result(calibration.indicate("5 V", "5.00", range=span))
    assert result["conformity"]["upper"] == approx(limit)
    assert result["u"] == approx(hypot(resolution / sqrt(12), 0.00001, 5e-6 / sqrt(3)))


def converter_calibration(lab, cycles, **gain):
    """Of a converter whose AC-DC difference is 25 µV/V."""
    standards = {
        "ac_source": lab.characterise(lab.standard(), "V", offset_limit="60 µV", **gain),
        "dc_source": lab.characterise(lab.standard(), "V", offset_limit="10 µV", gain_limit="3 ppm"),
        "nanovoltmeter": lab.characterise(lab.standard(), "V", offset_limit="0.35 µV"),
    }
    for standard in standards.values():
        lab.certify(standard)
    calibration = lab.open(lab.item(), "acdc-transfer", standards, options__equation="one-point")
    point = calibration.add("1 V", frequency="1 kHz")
    for emf in ("0.0060000001", "0.0059999999")[:cycles]:
        calibration.read_cycles(point, v_ac="1.000025", v_dc_pos="1", v_dc_neg="-1")
        calibration.read_cycles(point, e_ac=emf, e_dc_pos="0.006", e_dc_neg="0.006")
    return calibration


def test_a_complete_budget_of_a_converter_is_fit(lab):
    [point] = converter_calibration(lab, cycles=2, gain_limit="20 ppm").record()["points"]
    assert point["result"]["value"] == approx(25, rel=1e-4)


@pytest.mark.parametrize(
    "details", [{"cycles": 1, "gain_limit": "20 ppm"}, {"cycles": 2}], ids=["one cycle", "no gain limit"]
)
def test_an_unfit_budget_cannot_be_submitted(lab, details):
    calibration = converter_calibration(lab, **details)
    assert calibration.objections() == {("unfit", False)}
    with pytest.raises(Refusal):
        calibration.submit()
    assert calibration.state() == "draft"
