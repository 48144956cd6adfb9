"""Work that cannot be what it claims is caught, and work that can goes through."""

import pytest
from pytest import approx

from tests.support.laboratory import correction, days_ago, row, warning_codes
from tests.support.own_standards import EFFICIENCY, reference_meter, through_meter

CYCLES = {
    "v_ac": "1.000025 1.000025",
    "v_dc_pos": "1 1",
    "v_dc_neg": "-1 -1",
    "e_ac": "0.006 0.006000001",
    "e_dc_pos": "0.006 0.006",
    "e_dc_neg": "0.006 0.006",
}


def verification(lab, certified, indication):
    standards = {"reference": lab.resistor(certified, class_limit="0.01 %")}
    meter = lab.meter("Ω", "0.001", spec_of_reading="0.04 %")
    calibration = lab.open(meter, "ohmmeter", standards, options__mode="verification", decision_rule="simple")
    return calibration, calibration.indicate("100 Ω", indication)


def converter(lab, nominal):
    """With readings at 1 V."""
    limits = {
        "ac_source": {"offset_limit": "60 µV", "gain_limit": "20 ppm"},
        "dc_source": {"offset_limit": "10 µV", "gain_limit": "3 ppm"},
        "nanovoltmeter": {"offset_limit": "0.35 µV"},
    }
    standards = {role: lab.characterise(lab.standard(), "V", **stated) for role, stated in limits.items()}
    for standard in standards.values():
        lab.certify(standard)
    calibration = lab.open(lab.item(), "acdc-transfer", standards, options__equation="one-point")
    return calibration, calibration.read_cycles(calibration.add(nominal, frequency="1 kHz"), **CYCLES)


def test_a_meter_is_calibrated_a_little_over_its_range(lab):
    meter = lab.meter("V", "0.00001", spec_of_reading="0.0035 %", spec_of_range="0.0005 %")
    calibration = lab.compare(meter, lab.calibrator(correction("11")), decision_rule="simple")
    result = calibration.result(calibration.indicate("11 V", "11.00030", range="10 V"))
    assert (result["value"], result["conformity"]["upper"]) == approx((0.0003, 0.000435))
    assert calibration.issue()["verdict"] == "pass"


@pytest.mark.parametrize("volts", ["100", "-12.1"])
def test_a_point_lies_on_its_range(lab, volts):
    calibration = lab.compare(lab.meter("V", "0.00001"), lab.calibrator(correction(volts)))
    calibration.indicate(f"{volts} V", volts, range="10 V")
    assert calibration.objections() == {("beyond-range", True)}
    calibration.accept_departures()
    assert "lies beyond the 10 V range" in lab.text(calibration.issue())


@pytest.mark.parametrize("certified", ["100.0020", "100.0100"])
def test_a_verification_takes_a_resistor_within_its_class(lab, certified):
    calibration, point = verification(lab, certified, "100.010")
    assert calibration.point(point)["verdict"] == "pass"


@pytest.mark.parametrize("certified", ["100.0500", "99.9899"])
def test_a_verification_is_stopped_by_a_resistor_outside_its_class(lab, certified):
    calibration, _ = verification(lab, certified, "100.000")
    assert calibration.objections() == {("unfit", False)}


def test_a_converters_readings_are_at_its_nominal_voltage(lab):
    calibration, point = converter(lab, "1000 mV")
    assert calibration.result(point)["value"] == approx(25, rel=0.005)
    calibration, _ = converter(lab, "10 V")
    assert calibration.objections() == {("unfit", False)}


def test_a_references_reading_at_another_level_needs_a_managers_word(lab):
    calibration = lab.open(lab.item(), "direct-comparison", {"meter": reference_meter(lab, "10")})
    calibration.measure("10 V", "1.000010")
    assert calibration.objections() == {("other-level", True)}


def test_a_broken_meter_fails_with_a_warning(lab):
    meter = lab.meter("V", "0.001", spec_of_reading="0.1 %")
    calibration = lab.compare(meter, lab.calibrator(correction("10")), decision_rule="simple")
    point = calibration.point(calibration.indicate("10 V", "0.012"))
    assert (point["verdict"], warning_codes(point)) == ("fail", {"far-from-nominal"})


def test_mismatch_follows_the_measured_reflection(lab):
    meter = lab.characterise(lab.standard("VSWR meter"), gamma="0.02")
    lab.certify(meter, [correction("", unit="", U="0.03", frequency="1 GHz")])
    standards = {"reference": through_meter(lab, gamma="0.05"), "meter": meter}
    calibration = lab.open(lab.characterise(lab.item(), gamma="0.03"), "power-sensor", standards)
    efficiency = calibration.read(
        calibration.add(**EFFICIENCY), reference_power="1.0000 1.0001", item_power="0.9500 0.9501"
    )
    assert row(calibration.result(efficiency), "m")["half_width"] == approx(2 * 0.03 * 0.05)

    vswr = calibration.add(measurement="power-vswr", frequency="1000 MHz")
    calibration.read(vswr, indication="1.800 1.801 1.799 1.800 1.800")
    gamma = 0.8 / 2.8
    assert row(calibration.result(efficiency), "m")["half_width"] == approx(2 * gamma * 0.05)
    assert row(calibration.result(vswr), "d_mismatch")["half_width"] == approx(2 * gamma * 0.02)
    assert "measured-is-larger" in warning_codes(calibration.point(efficiency))
    # The grid evaluates a point by itself, and must come to the same.
    assert lab.technician.get(f"calibrations/points/{efficiency}/") == calibration.point(efficiency)


@pytest.mark.parametrize(
    ("days_here", "hours", "caught"), [(0, "24", True), (1, "47", False), (1, "48", True)]
)
def test_an_item_acclimatises_no_longer_than_it_has_been_here(lab, days_here, hours, caught):
    calibration = lab.open(lab.item(), "substitution", received_on=days_ago(days_here), acclimatisation=hours)
    assert (("acclimatisation", False) in calibration.objections()) is caught


def test_substitutions_other_conditions_are_put_before_the_reviewer_and_can_stop_the_work(lab):
    calibration = lab.open(lab.item(), "substitution")
    assert calibration.unchecked()["warnings"] == []
    calibration.set_up(checklist__terminals=None)
    assert "like terminals" in calibration.unchecked()["warnings"][0]
    calibration.set_up(checklist__terminals=False)
    assert ("check", False) in calibration.objections()
