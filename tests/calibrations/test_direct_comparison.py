"""What real work by direct comparison needs beyond one reading at a certified point."""

from math import hypot, sqrt

import pytest
from pytest import approx

from labcal.calibrations.models import Session
from labcal.equipment.models import OwnSpecification
from tests.support.laboratory import Refusal, correction, row, true_value

THERMOMETER = """
    Function,Variant,Direction,Range,From,To,Resolution,Accuracy
    Temperature,Type K,measure,400 °C,-40 °C,400 °C,0.1 °C,1 % + 10 counts
"""
SIMULATOR = """
    Function,Variant,Direction,Range,From,To,Accuracy,Confidence
    Temperature,Type K,source,1372 °C,-100 °C,1372 °C,0.16 °C,k = 2
    Capacitance,,source,1 µF,,,0.25 % + 1 nF,k = 2
"""
LEADS = {"Name": "Leads", "Function": "Resistance", "Variant": "2-wire", "Size": "3 mΩ"}


@pytest.fixture
def decade_box(lab):
    return lab.open(
        lab.item("Decade box"), "direct-comparison", {"meter": lab.at_specification(lab.starter("3458A"))}
    )


def test_the_residual_of_a_decade_box_is_subtracted(decade_box):
    point = decade_box.measure("1 Ω", "1.01230", variant="4-wire")
    without = decade_box.result(point)
    result = decade_box.result(decade_box.read(point, zero="0.01200 0.01202"))
    assert result["value"] == approx(1 - (1.01230 - 0.01201))
    assert result["u"] == approx(hypot(without["u"], 0.00001, 0.00001 / sqrt(12)))
    assert [shown["name"] for shown in decade_box.point(point)["shown"]] == ["applied", "zero"]


def test_a_meters_zero_is_subtracted_from_its_indication(lab):
    calibrator = lab.calibrator(correction("100", unit="Ω"), unit="Ω")
    calibration = lab.compare(lab.meter("Ω", "0.01"), calibrator)
    point = calibration.read(calibration.indicate("100 Ω", "100.23"), zero="0.21")
    assert calibration.result(point)["value"] == approx(0.02)


def test_work_that_was_opened_under_version_1_stays_under_it(lab):
    calibration = lab.compare(lab.meter("V", "0.001"), lab.calibrator(correction("10")))
    assert calibration.unchecked()["method"]["version"] == "3"
    Session.objects.update(procedure_version="1")
    point = calibration.indicate("10 V", "10.001")
    with pytest.raises(Refusal, match="no such cell"):
        calibration.read(point, zero="0.001")
    assert "sources, version 1" in lab.text(calibration.issue())


def test_a_further_term_counts_at_the_points_of_its_function_and_variant(lab):
    calibration = lab.compare(lab.meter("Ω", "0.0001"), lab.at_specification(lab.starter("5520A")))
    two, four = (
        calibration.indicate("100 Ω", "100.0000", variant=variant) for variant in ("2-wire", "4-wire")
    )
    calibration.set_up(further_terms=[LEADS])
    assert calibration.result(two)["u"] == approx(hypot(calibration.result(four)["u"], 0.003 / sqrt(3)))
    assert row(calibration.result(two), "d_further_1")["label"] == "Leads"
    with pytest.raises(Refusal, match="Row 1, Size"):
        calibration.set_up(further_terms=[{**LEADS, "Size": "3 mV"}])


def test_each_function_can_have_its_own_standard(lab):
    volts, ohms = (
        lab.calibrator(correction("10", "0.001")),
        lab.calibrator(true_value("100", "100.02"), unit="Ω"),
    )
    meter = lab.characterise(lab.meter("V", "0.001"), "Ω", resolution="0.01")
    calibration = lab.compare(meter, volts)
    points = calibration.indicate("10 V", "10.000"), calibration.indicate("100 Ω", "100.00")
    assert calibration.objections() >= {("not-covered", False)}
    calibration.set_up(**{"standards.calibrator.Resistance": ohms})
    assert [calibration.result(point)["value"] for point in points] == [approx(-0.001), approx(-0.02)]


@pytest.mark.parametrize(
    ("nominal", "indication", "error", "tolerance", "u"),
    [
        ("100 °C", "100.4", 0.4, 2.0, hypot(0.08, 0.1 / sqrt(12))),
        ("0 °C", "-0.2", -0.2, 1.0, hypot(0.08, 0.1 / sqrt(12))),
        ("-40 °C", "-40.3", -0.3, 1.4, hypot(0.08, 0.1 / sqrt(12))),
        ("212 °F", "212.9", 0.9, 3.6, 1.8 * hypot(0.08, 0.1 / sqrt(12))),
        ("373.15 K", "373.55", 0.4, 2.0, hypot(0.08, 0.1 / sqrt(12))),
    ],
)
def test_temperature_is_a_function(lab, nominal, indication, error, tolerance, u):
    simulator = lab.at_specification(lab.instrument_type(SIMULATOR))
    calibration = lab.compare(lab.item(**lab.instrument_type(THERMOMETER)), simulator, decision_rule="simple")
    point = calibration.indicate(nominal, indication, variant="Type K")
    result = calibration.result(point)
    assert (result["value"], result["conformity"]["upper"], result["u"]) == approx((error, tolerance, u))
    assert calibration.point(point)["quantity"] == "Temperature"


def test_a_temperature_below_the_range_is_not_taken_for_one_above_zero(lab):
    simulator = lab.at_specification(lab.instrument_type(SIMULATOR))
    calibration = lab.compare(lab.meter("°C", "0.1"), simulator)
    calibration.indicate("-150 °C", "-150.0", variant="Type K")
    assert calibration.objections() == {("not-covered", False)}


def test_a_meters_capacitance_needs_no_frequency(lab):
    simulator = lab.at_specification(lab.instrument_type(SIMULATOR))
    calibration = lab.compare(lab.item(**lab.starter("179")), simulator, decision_rule="simple")
    result = calibration.result(calibration.indicate("900 nF", "903"))
    assert (result["value"], result["conformity"]["upper"]) == (approx(3), 13)
    assert result["u"] == approx(hypot(3.25 / 2, 1 / sqrt(12)))


@pytest.mark.parametrize(
    ("place", "field", "cause"),
    [
        ({"nominal": "1 V", "function": "DC current"}, "function", "measured in A"),
        ({"nominal": "1 V", "function": "AC voltage"}, "frequency", "needs a frequency"),
        ({"nominal": "1 V", "function": "DCV", "frequency": "50 Hz"}, "frequency", "has no frequency"),
        ({"measurement": "check"}, "instruction", "what is to be checked"),
        (
            {"measurement": "check", "instruction": "It beeps.", "nominal": "1 V"},
            "nominal",
            "only its instruction",
        ),
        ({"function": "DC voltage"}, "nominal", "needs its nominal value"),
    ],
)
def test_a_point_that_contradicts_itself_is_refused(decade_box, place, field, cause):
    with pytest.raises(Refusal, match=cause) as refusal:
        decade_box.add(**place)
    assert refusal.value.field == field


def test_a_repeat_and_a_saved_list_keep_all_that_was_set_at_a_point(lab):
    calibrator, other = (lab.at_specification(lab.starter("5520A")) for _ in range(2))
    item = lab.item(maker="Sample Maker", model="Untyped")
    first = lab.compare(item, calibrator, decision_rule="simple", specification_period="1 year")
    point = first.indicate("100 Ω", "100.02", variant="2-wire", range="1 kΩ", instruction="Short leads.")
    first.edit(
        point, lower="-50 mΩ", upper="0.1", standards__calibrator=other, standard_ranges__calibrator="110 Ω"
    )
    first.read(point, resolution="10mΩ")
    first.set_up(further_terms=[LEADS])
    before = first.point(point)
    saved = lab.technician.post(f"{first.route}save-points/", name="Ohms")

    for opening in ({"repeat": first.id}, {"point_list": saved["id"]}):
        again = lab.open(item, "direct-comparison", opening=opening, decision_rule="simple")
        [planned] = again.unchecked()["points"]
        assert [reading["field"] for reading in planned["readings"]] == ["resolution"]
        after = again.point(again.read(planned["id"], indication="100.02"))
        same = ("label", "range", "instruction", "standards", "operating_points", "tolerance", "result")
        assert {key: after[key] for key in same} == {key: before[key] for key in same}
        assert Session.objects.get(pk=again.id).specification_period == "1 year"


def test_a_customers_own_tolerance_overrides_the_types(lab):
    item = lab.item(**lab.starter("179"))
    own = [{"Function": "DC voltage", "Direction": "measure", "Range": "6 V", "Accuracy": "0.5 %"}]
    OwnSpecification.objects.create(
        instrument_id=item, customer_id=lab.customer, rows=own, source="The customer's requirement"
    )
    calibration = lab.compare(item, lab.at_specification(lab.starter("5520A")), decision_rule="simple")
    overridden, other = (calibration.indicate(f"{volts} V", volts) for volts in ("5", "50"))
    point = calibration.point(calibration.edit(overridden, range="6 V"))
    assert (point["limits"], point["specification"]) == ([-0.025, 0.025], "The customer's requirement")
    assert point["data"]["resolution"] == 0.001
    assert [unused["what"] for unused in point["unused"]] == ["Data sheet Fluke 179, version 1"]
    assert calibration.point(other)["limits"] == [-0.07, 0.07]


def test_a_standard_is_interpolated_only_where_the_manager_allows_and_never_extrapolated(lab):
    rows = [correction("2", "0.00010", range="10"), correction("10", "0.00050", range="10")]
    calibrator = lab.calibrator(*rows, spec_of_reading="0")
    calibration = lab.compare(lab.meter("V", "0.000001"), calibrator)
    point = calibration.indicate("4 V", "4.000200")
    assert calibration.objections() == {("not-covered", False)}

    lab.manager.patch(f"instruments/{calibrator}/", may_interpolate=True)
    result = calibration.result(point)
    assert result["value"] == approx(0, abs=1e-12)
    assert row(result, "correction")["source"].startswith("Interpolated between")
    assert row(result, "correction_interpolation")["half_width"] == approx(0.0002)
    assert result["u"] == approx(hypot(0.00001, 0.0002 / sqrt(3), 0.000001 / sqrt(12)))

    calibration.indicate("11 V", "11.000000")
    assert "nothing is extrapolated" in calibration.unchecked()["objections"][0]["message"]


def test_a_shunts_source_and_voltmeter_each_work_at_their_own_point(lab):
    standards = {
        "source": lab.at_specification(lab.starter("5520A")),
        "voltmeter": lab.at_specification(lab.starter("3458A")),
    }
    shunt = lab.characterise(lab.item("Shunt"), spec_of_reading="0.1 %")
    calibration = lab.open(shunt, "shunt", standards, decision_rule="simple")
    point = calibration.read(calibration.add("10 mΩ", test_level="10 A"), voltage="100.02mV")
    recorded = calibration.point(point)
    of_source, of_voltmeter = (5e-3 + 500e-6) / 2.5758 / 10, (1.1e-6 + 0.3e-6) / sqrt(3) / 0.1
    assert recorded["result"]["value"] == approx(10.002)
    assert recorded["result"]["u"] == approx(10.002 * hypot(of_source, of_voltmeter), rel=1e-3)
    assert (recorded["limits"], recorded["verdict"]) == ([9.99, 10.01], "pass")
    assert [at["text"] for at in recorded["operating_points"]] == ["DC current, 10 A", "DC voltage, 100 mV"]
    assert "10 A" in lab.text(calibration.issue())


@pytest.mark.parametrize(("level", "cause"), [("", "needs its test level"), ("10 V", "test level in A")])
def test_a_shunt_needs_its_current(lab, level, cause):
    with pytest.raises(Refusal, match=cause):
        lab.open(lab.item(), "shunt").add("10 mΩ", test_level=level)


@pytest.mark.parametrize(
    "limits",
    [{"laboratory.temperature.low": "20"}, {"on_site.humidity.low": "80", "on_site.humidity.high": "20"}],
)
def test_ambient_limits_need_both_ends_in_order(lab, limits):
    with pytest.raises(Refusal, match="both ends"):
        lab.manager.patch("ambient-limits/direct-comparison/", **limits)


def test_only_a_manager_sets_ambient_limits_and_they_can_be_narrower_or_removed(lab):
    route, narrow = (
        "ambient-limits/direct-comparison/",
        {"laboratory.temperature.low": "22.5", "laboratory.temperature.high": "23.5"},
    )
    assert lab.technician.request("PATCH", route, narrow).status_code == 403
    calibration = lab.open(lab.item(), "direct-comparison", conditions__temperature="24", place="On site")
    lab.manager.patch(route, **narrow)
    assert ("conditions", True) in calibration.objections()
    lab.manager.patch(route, **dict.fromkeys(narrow, ""))
    assert ("conditions", True) not in calibration.objections()
