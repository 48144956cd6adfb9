"""Which of a standard's certificates and values a budget takes, and what it takes from them."""

from math import hypot, sqrt

import pytest
from pytest import approx

from tests.support.laboratory import Refusal, correction, days_ago, true_value

U_OF_RESOLUTION = 0.0001 / sqrt(12)


def ohmmeter_result(lab, resistor, age=0):
    calibration = lab.open(lab.meter("Ω", "0.0001"), "ohmmeter", {"reference": resistor}, age=age)
    return calibration.result(calibration.indicate("100 Ω", "100.0100"))


@pytest.mark.parametrize("k", ["1", "1.96", "3"])
def test_a_certificates_U_is_divided_by_its_own_k(lab, k):
    result = ohmmeter_result(lab, lab.resistor("100.0020", U="0.0030", k=k))
    assert result["value"] == approx(0.0080)
    assert result["u"] == approx(hypot(0.0030 / float(k), U_OF_RESOLUTION))


def test_a_withdrawn_certificate_gives_way_to_the_one_before(lab):
    resistor = lab.resistor("100.0020")
    lab.withdraw(lab.certify(resistor, [true_value("100", "100.0090")], age=50))
    assert ohmmeter_result(lab, resistor)["value"] == approx(0.0080)


def test_a_standard_whose_only_certificate_is_withdrawn_has_none(lab):
    resistor = lab.resistor()
    lab.withdraw(lab.certify(resistor, [true_value("100", "100.0020")]))
    calibration = lab.open(lab.meter("Ω", "0.0001"), "ohmmeter", {"reference": resistor})
    calibration.indicate("100 Ω", "100.0100")
    assert calibration.objections() == {("no-certificate", False)}


def test_a_certificate_counts_from_the_day_of_its_calibration(lab):
    resistor = lab.resistor("100.0020")
    lab.certify(resistor, [true_value("100", "100.0030")], age=10)
    assert ohmmeter_result(lab, resistor, age=11)["value"] == approx(0.0080)
    assert ohmmeter_result(lab, resistor, age=10)["value"] == approx(0.0070)


def test_a_certificate_cannot_be_dated_in_the_future(lab):
    standard = lab.standard()
    with pytest.raises(Refusal) as refusal:
        lab.certify(standard, age=-1)
    assert refusal.value.field == "calibrated_on"
    assert lab.certify(standard, age=0)["calibrated_on"] == days_ago(0)


@pytest.mark.parametrize("kind", ["adjusted", "repaired"])
def test_an_adjustment_or_repair_ends_the_certificate_before_it(lab, kind):
    resistor = lab.resistor("100.0020")
    lab.event(resistor, kind, age=20)
    calibration = lab.open(lab.meter("Ω", "0.0001"), "ohmmeter", {"reference": resistor})
    calibration.indicate("100 Ω", "100.0100")
    assert calibration.objections() == {("no-certificate", False)}
    assert ohmmeter_result(lab, resistor, age=21)["value"] == approx(0.0080)


@pytest.mark.parametrize("ranges", [("10", "100"), ("100", "10")])
def test_a_standard_works_on_the_lowest_range_certified_at_the_point(lab, ranges):
    corrections = {"10": "0.00010", "100": "0.00090"}
    calibrator = lab.calibrator(*(correction("10", corrections[span], range=span) for span in ranges))
    calibration = lab.compare(lab.meter("V", "0.00001"), calibrator)
    # The meter's range says nothing about the calibrator's.
    point = calibration.indicate("10 V", "10.00050", range="100 V")
    assert calibration.result(point)["value"] == approx(0.00040)


@pytest.mark.parametrize(("function", "error"), [("4-wire", 0.0590), ("2-wire", 0.0100)])
def test_a_correction_is_that_of_the_points_function(lab, function, error):
    calibrator = lab.calibrator(
        correction("100", "0.0010", unit="Ω", function="4-wire"),
        correction("100", "0.0500", unit="Ω", function="2-wire"),
        unit="Ω",
    )
    calibration = lab.compare(lab.meter("Ω", "0.0001"), calibrator)
    point = calibration.indicate("100 Ω", "100.0600", function=function)
    assert calibration.result(point)["value"] == approx(error)


def test_another_functions_correction_does_not_stand_in(lab):
    calibrator = lab.calibrator(correction("100", "0.0500", unit="Ω", function="2-wire"), unit="Ω")
    calibration = lab.compare(lab.meter("Ω", "0.0001"), calibrator)
    calibration.indicate("100 Ω", "100.0600", function="4-wire")
    assert calibration.objections() == {("not-covered", False)}


def test_a_correction_is_that_of_the_points_level_and_frequency(lab):
    calibrator = lab.calibrator(
        correction("1", "0.00001"),
        correction("10", "0.00010"),
        correction("10", "0.00030", frequency="1 kHz"),
    )
    lab.characterise(calibrator, "V", frequency="1 kHz", spec_of_reading="1 ppm", spec_floor="0")
    calibration = lab.compare(lab.meter("V", "0.00001"), calibrator)
    direct = calibration.indicate("10 V", "10.00050")
    alternating = calibration.indicate("10 V", "10.00050", frequency="1 kHz")
    assert calibration.result(direct)["value"] == approx(0.00040)
    assert calibration.result(alternating)["value"] == approx(0.00020)
