"""A certified value keeps its function, direction, range, temperature and degrees of freedom."""

from math import hypot, sqrt

import pytest
from pytest import approx

from tests.support.laboratory import correction, row, true_value, warning_codes
from tests.support.own_standards import (
    EFFICIENCY,
    SPECIFIED,
    compared_source,
    covers_zero,
    reference_meter,
    substituted_resistor,
    through_meter,
)

POWERS = {"reference_power": "1.0001 0.9999", "item_power": "0.9501 0.9499"}


def ohmmeter_result(lab, resistor, indication, **set_up):
    calibration = lab.open(lab.meter("Ω", "0.0001"), "ohmmeter", {"reference": resistor}, **set_up)
    calibration.accept_departures()
    return calibration.result(calibration.indicate("100 Ω", indication))


def sensor_against(lab, reference, item=None, **set_up):
    item = lab.characterise(item or lab.item(), gamma="0.02")
    return lab.open(item, "power-sensor", {"reference": reference}, **set_up)


def test_a_source_certified_here_serves_as_a_calibrator(lab):
    source, _ = compared_source(lab)
    calibration = lab.compare(lab.meter("V", "0.00001"), source)
    assert calibration.result(calibration.indicate("10 V", "10.00100"))["value"] == approx(0, abs=1e-9)


def test_a_resistor_certified_here_serves_an_ohmmeter(lab):
    assert ohmmeter_result(lab, substituted_resistor(lab, 100.003), "100.0030")["value"] == approx(
        0, abs=1e-9
    )


def test_a_measuring_input_does_not_correct_an_output(lab):
    own = lab.characterise(lab.standard(), "V", resolution="0.0001", **SPECIFIED)
    first = lab.compare(own, lab.calibrator(correction("10")), age=5)
    first.indicate("10 V", "10.0020")
    first.issue()
    as_source = lab.compare(lab.meter("V", "0.0001"), own)
    as_source.indicate("10 V", "10.0000")
    assert as_source.objections() == {("not-covered", False)}
    as_meter = lab.open(lab.item(), "direct-comparison", {"meter": own})
    assert as_meter.result(as_meter.measure("10 V", "10.0020"))["value"] == approx(0, abs=1e-9)


def test_an_output_does_not_correct_a_measuring_input(lab):
    source, _ = compared_source(lab)
    calibration = lab.open(
        lab.item(), "direct-comparison", {"meter": lab.characterise(source, "V", resolution="1 µV")}
    )
    calibration.measure("10 V", "10.000000")
    assert calibration.objections() == {("not-covered", False)}


def test_a_correction_comes_from_a_range_that_holds_the_level(lab):
    rows = correction("", "0.000002", range="1"), correction("", "0.0030", range="100", U="0.0008")
    calibration = lab.compare(lab.meter("V", "0.000001"), lab.calibrator(*rows))
    errors = [
        calibration.result(calibration.indicate(f"{volts} V", volts))["value"] for volts in ("100", "1", "-2")
    ]
    assert errors == approx([-0.003, -0.000002, -0.003])


def test_terms_of_one_range_stay_on_it(lab):
    meter = lab.characterise(
        lab.item(), "V", up_to="6", resolution="0.001", spec_of_reading="0.1 %", spec_digits="2"
    )
    lab.characterise(meter, "V", up_to="1000", resolution="1", spec_of_reading="0.2 %", spec_floor="2 V")
    calibration = lab.compare(meter, lab.calibrator(correction("5")), decision_rule="simple")
    decision = calibration.result(calibration.indicate("5 V", "5.500", range="6 V"))["conformity"]
    assert (decision["upper"], decision["verdict"]) == (0.007, "fail")


@pytest.mark.parametrize(
    ("term", "limit"), [({"spec_of_range": "10 ppm"}, 108e-6), ({"spec_digits": "3"}, 11e-6)]
)
def test_every_term_of_a_references_specification_counts(lab, term, limit):
    meter = reference_meter(lab, "0.2", spec_of_reading="40 ppm")
    lab.characterise(meter, "V", up_to="10", **term)
    calibration = lab.open(lab.item(), "direct-comparison", {"meter": meter})
    result = calibration.result(calibration.measure("0.2 V", "0.200010"))
    assert result["u"] == approx(hypot(limit / sqrt(3), 10e-6, 1e-6 / sqrt(12)))


def test_a_figure_that_the_model_does_not_take_is_listed_with_the_reason(lab):
    calibrator = lab.calibrator(correction("10"), drift_limit="3 ppm", offset_limit="2 µV")
    calibration = lab.compare(lab.meter("V", "0.001"), calibrator)
    unused = calibration.point(calibration.indicate("10 V", "10.000"))["unused"]
    assert {entry["what"]: entry["reason"] for entry in unused} == {
        "Stated drift limit": "The specification covers drift.",
        "Offset limit": "The procedure's model has no term for it.",
    }


@pytest.mark.parametrize(
    ("stated", "U"),
    [
        ({"k": "4.53"}, 0.0045),
        ({"k": "4.30", "probability": "95 %"}, 0.0045 / 4.30 * 4.527),
        ({"k": "2", "dof": "2"}, 0.0045 / 2 * 4.527),
        ({"k": "3"}, 0.003),
    ],
)
def test_a_certificates_degrees_of_freedom_carry_on(lab, stated, U):
    resistor = lab.resistor()
    lab.certify(resistor, [true_value("100", "100.0000", U="0.0045", **stated)])
    assert ohmmeter_result(lab, resistor, "100.0010", coverage="t-95")["U"] == approx(U, rel=0.002)


def test_our_own_certificates_degrees_of_freedom_carry_on(lab):
    source, _ = compared_source(lab, measured="10.010 10.000 9.990")
    calibration = lab.compare(lab.meter("V", "0.00001"), source)
    assert calibration.result(calibration.indicate("10 V", "10.00000"))["dof"] == approx(2, rel=0.01)


def test_a_value_certified_here_keeps_its_temperature(lab):
    result = ohmmeter_result(lab, substituted_resistor(lab, 100.003, alpha="10 ppm/K"), "100.0000")
    assert result["value"] == approx(0, abs=1e-6)
    assert "corrected from 23 °C to 20 °C" in row(result, "R_s")["source"]


@pytest.mark.parametrize(
    ("origin", "at_20"),
    [("20 °C", 100.01 / (1 + 5 * 10e-6 - 25 * 0.5e-6)), ("25 °C", 100.01 * (1 - 5 * 10e-6 - 25 * 0.5e-6))],
)
def test_a_value_is_corrected_to_the_procedures_temperature_with_alpha_and_beta(lab, origin, at_20):
    resistor = lab.resistor(alpha="10 ppm/K", beta="-0.0000005", coefficients_at=origin)
    lab.certify(resistor, [true_value("100", "100.0100")], temperature="25")
    assert ohmmeter_result(lab, resistor, "100.0000")["value"] == approx(100 - at_20, abs=1e-9)


@pytest.mark.parametrize(
    ("temperature", "swing"), [("26", 6 * 10e-6 - 36e-6 / 2), ("14", 6 * 10e-6 + 36e-6 / 2)]
)
def test_the_temperature_bound_covers_the_recorded_excursion(lab, temperature, swing):
    resistor = lab.resistor("100.0000", alpha="10 ppm/K", beta="-0.0000005")
    result = ohmmeter_result(lab, resistor, "100.0040", conditions__temperature=temperature)
    assert row(result, "d_temperature")["half_width"] == approx(100 * swing)
    assert "temperature-excursion" in warning_codes(result)
    assert covers_zero(result)


def test_two_days_of_history_do_not_bound_a_year_of_drift(lab):
    resistor = lab.resistor(drift_limit="20 ppm")
    for age, value in ((302, "100.0000"), (301, "100.0001"), (300, "100.0000")):
        lab.certify(resistor, [true_value("100", value)], age)
    assert row(ohmmeter_result(lab, resistor, "100.0010"), "d_drift")["half_width"] == approx(0.002)


def test_a_history_claims_no_better_than_its_certificates_can_show(lab):
    resistor = lab.resistor("100.000", "100.000", "100.000", U="0.002", drift_limit="50 ppm")
    assert row(ohmmeter_result(lab, resistor, "100.0010"), "d_drift")["half_width"] == approx(0.002 * sqrt(2))


def test_a_through_meters_factor_is_true_over_indicated_power_unless_it_says_otherwise(lab):
    calibration = sensor_against(lab, through_meter(lab, "0.980"))
    point = calibration.point(calibration.read(calibration.add(**EFFICIENCY), **POWERS))
    assert point["result"]["value"] == approx(0.95 / 0.98)
    assert "unnamed-factor" in warning_codes(point)


@pytest.mark.parametrize(
    ("function", "efficiency"),
    [
        ("Through-power correction factor", 0.95 / 0.98),
        ("Through-power calibration factor", 0.95 * 0.98),
        ("Terminating sensor correction factor", 0.95 / 0.98),
        ("terminating sensor calibration factor", 0.95 * 0.98),
    ],
)
def test_a_power_reference_says_what_its_factor_means(lab, function, efficiency):
    calibration = sensor_against(
        lab, through_meter(lab, "0.980", function=function), options__gamma_generator="0.1"
    )
    point = calibration.point(calibration.read(calibration.add(**EFFICIENCY), **POWERS))
    assert (point["result"]["value"], point["warnings"]) == (approx(efficiency), [])


def test_a_factor_of_an_unknown_name_is_not_used(lab):
    calibration = sensor_against(lab, through_meter(lab, function="Cal factor"))
    calibration.read(calibration.add(**EFFICIENCY), **POWERS)
    assert calibration.objections() == {("not-covered", False)}


def test_an_efficiency_certified_here_is_a_terminating_sensors_factor(lab):
    own = lab.standard()
    first = sensor_against(lab, through_meter(lab), own, age=5)
    first.read(first.add(**EFFICIENCY), **POWERS)
    first.issue()
    second = sensor_against(lab, own)
    point = second.read(second.add(**EFFICIENCY), reference_power="0.9501 0.9499", item_power="0.9501 0.9499")
    assert "generator" in second.unchecked()["objections"][0]["message"]
    second.set_up(options__gamma_generator="0.1")
    result = second.result(point)
    assert result["value"] == approx(0.95)
    assert [row(result, name)["half_width"] for name in ("m_item", "m_reference")] == approx([0.004, 0.004])
