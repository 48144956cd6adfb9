"""Real multimeters against a real calibrator, each by its type's data sheet."""

import pytest
from pytest import approx

from labcal.certificates.verification import faults
from tests.support.cast import PASSWORD
from tests.support.laboratory import Objected, Refusal, row

# For each point, in its own unit: the tolerance that the maker prints, and u for one reading against a 5520A.
HANDHELD = [
    (3.3, 0.035115),
    (5.3, 0.059835),
    (10.3, 0.059835),
    (0.053, 0.00059835),
    (0.053, 0.00059835),
    (0.103, 0.00059835),
    (0.53, 0.0053166),
    (1.03, 0.0053166),
    (3.3, 0.036851),
    (13.0, 0.31276),
    (23.0, 0.30581),
    (0.007, 0.00029034),
    (0.07, 0.0029154),
    (0.5, 0.028948),
    (3.0, 0.28877),
    (3.0, 0.28877),
    (0.2, 0.028874),
    (0.5, 0.028995),
    (0.7, 0.02906),
    (4.7, 0.029528),
    (0.046, 0.00029528),
    (0.46, 0.0029528),
    (4.6, 0.029701),
    (0.046, 0.00039647),
    (0.32, 0.0040318),
    (0.06, 0.0028899),
    (0.53, 0.0041002),
    (4.3, 0.054806),
    (0.043, 0.0010126),
    (0.12, 0.0034787),
]
BENCH_METER = [
    (0.0085, 0.001165),
    (4.7e-05, 5.0552e-06),
    (0.0004, 5.4429e-05),
    (0.0004, 5.4429e-05),
    (0.0051, 0.0007576),
    (0.055, 0.007576),
    (0.014, 0.0016308),
    (0.00011, 1.165e-05),
    (0.0011, 0.0001165),
    (0.011, 0.001165),
    (0.0001102, 1.3203e-05),
    (0.0041002, 0.00052412),
    (0.8100002, 0.020576),
    (0.007, 0.00048529),
    (0.055, 0.0048529),
    (0.0011, 9.3175e-05),
    (0.003, 0.0003106),
]


@pytest.fixture
def calibrator(lab):
    return lab.at_specification(lab.starter("5520A"))


@pytest.fixture
def from_type(lab, calibrator):
    def opened(model, **set_up):
        return lab.compare(lab.item(**lab.starter(model)), calibrator, opening={"from_type": True}, **set_up)

    return opened


@pytest.mark.parametrize(("model", "expected"), [("179", HANDHELD), ("34401A", BENCH_METER)])
def test_the_tolerances_are_the_makers_printed_ones(from_type, model, expected):
    calibration = from_type(model)
    calibration.read_nominals()
    results = [point["result"] for point in calibration.record()["points"] if point["result"]]
    assert [(result["conformity"]["upper"], result["u"]) for result in results] == [
        (approx(tolerance, rel=1e-9), approx(u, rel=1e-3)) for tolerance, u in expected
    ]


def test_a_handhelds_certificate_names_its_check_and_specification(lab, from_type):
    calibration = from_type("179")
    calibration.read_nominals()
    certificate = calibration.issue()
    text = lab.text(certificate)
    assert certificate["verdict"] == "pass"
    assert "The continuity beeper sounds with the leads shorted. pass" in text
    assert "Specification: Fluke 179, version 1, 1 year" in text
    assert b"The continuity beeper" in lab.file(certificate, "dcc")
    assert not list(faults())


def test_the_limits_and_the_ratio_are_known_before_any_reading(from_type):
    first, *_, check = from_type("179").unchecked()["points"]
    assert (first["limits"], first["result"]) == ([-3.3, 3.3], None)
    assert first["expected"]["tur"] == approx(3.3 / (2 * 0.035115), rel=1e-3)
    assert (check["measurement"], check["limits"]) == ("check", None)


@pytest.mark.parametrize("rule", ["simple", ""])
def test_a_failed_functional_check_fails_the_item(lab, from_type, rule):
    calibration = from_type("179", decision_rule=rule)
    calibration.read_nominals(outcome="fail")
    certificate = calibration.issue()
    assert certificate["verdict"] == "fail"
    text = lab.text(certificate)
    assert ("FAIL" in text.partition("Dates")[0], "Functional checks that failed: 1." in text) == (True, True)
    assert b"<dcc:conformity>fail" in lab.file(certificate, "dcc")


def test_a_passed_check_states_no_conformity_by_itself(from_type):
    calibration = from_type("179", decision_rule="")
    calibration.read_nominals()
    assert calibration.record()["verdict"] == ""


def test_a_check_must_be_answered_with_pass_or_fail(from_type):
    calibration = from_type("179")
    calibration.read_nominals(outcome="maybe")
    with pytest.raises(Objected, match="Enter pass or fail"):
        calibration.record()


def test_the_next_meter_of_the_type_starts_with_the_last_ones_standard(lab, from_type, calibrator):
    from_type("179")
    item = lab.item(**lab.starter("179"))
    record = lab.technician.post(
        "calibrations/", instrument=item, procedure="direct-comparison", from_type=True
    )["record"]
    assert (len(record["points"]), record["decision_rule"]) == (31, "simple")
    assert [standard["id"] for standard in record["standards"]] == [calibrator]
    assert record["points"][25]["instruction"] == "Move the red lead to the 400 mA terminal."


def test_the_customers_rule_comes_before_the_types(lab, from_type):
    lab.manager.patch(f"customers/{lab.customer}/", decision_rule="guard-band")
    assert from_type("179").unchecked()["decision_rule"] == "guard-band"


def test_only_an_instrument_with_a_type_and_a_fitting_procedure_starts_from_it(lab):
    with pytest.raises(Refusal, match="no approved type"):
        lab.open(lab.item(), "direct-comparison", opening={"from_type": True})
    with pytest.raises(Refusal, match="cannot measure the type's point AC voltage"):
        lab.open(lab.item(**lab.starter("179")), "ohmmeter", opening={"from_type": True})


@pytest.mark.parametrize(("variant", "tolerance"), [("4-wire", 0.014), ("2 Wire", 0.214)])
@pytest.mark.parametrize("key", ["variant", "function"])
def test_two_wires_and_four_have_their_own_limits(lab, calibrator, key, variant, tolerance):
    calibration = lab.compare(lab.item(**lab.starter("34401A")), calibrator, decision_rule="simple")
    point = calibration.indicate("100 Ω", "100.15", range="0.1 kΩ", **{key: variant})
    assert calibration.result(point)["conformity"]["upper"] == approx(tolerance)


def test_a_resistance_is_measured_at_any_value(lab):
    meter = lab.at_specification(lab.starter("3458A"))
    calibration = lab.open(lab.item(), "direct-comparison", {"meter": meter})
    result = calibration.result(calibration.measure("3 Ω", "3.00120", variant="4-wire"))
    assert (result["value"], result["u"]) == (approx(-0.0012), approx(60.11e-6, rel=1e-3))
    assert row(result, "correction")["source"].startswith("At its specification")
    assert "Keysight 3458A, version 1, 1 year; 4-wire, 10 Ω range" in row(result, "d_specification")["source"]


def test_a_calibrator_is_not_used_beyond_its_data_sheet(lab, calibrator):
    calibration = lab.compare(lab.item(**lab.starter("179")), calibrator)
    calibration.indicate("50 mA", "50.00", function="AC current", range="60 mA", frequency="1 kHz")
    assert calibration.objections() == {("not-covered", False)}


def test_a_point_may_name_another_range_of_the_standard(lab, calibrator):
    calibration = lab.compare(lab.meter("V", "0.000001"), calibrator)
    point = calibration.edit(calibration.indicate("1 V", "1.000000"), standard_ranges__calibrator="33 V")
    assert row(calibration.result(point), "d_specification")["u"] == approx(
        (12e-6 + 20e-6) / 2.5758, rel=1e-4
    )
    with pytest.raises(Refusal, match="Give this range in V"):
        calibration.edit(point, standard_ranges__calibrator="33 A")


def test_the_item_is_held_to_the_period_that_is_asked_for(from_type):
    calibration = from_type("34401A", specification_period="90 days")
    calibration.read_nominals()
    points = calibration.record()["points"]
    assert points[2]["limits"][1] == approx(0.00025)
    # The data sheet has resistance for one year only, which covers 90 days, and the reviewer is told.
    assert (points[6]["limits"][1], points[6]["warnings"][0]["code"]) == (approx(0.014), "period")
    calibration.set_up(specification_period="2 years")
    assert calibration.objections() == {("period", False)}
    with pytest.raises(Refusal, match="not a period"):
        calibration.set_up(specification_period="soon")


def test_work_on_site_adds_both_data_sheets_terms_per_kelvin(lab, calibrator):
    lab.manager.patch(
        "ambient-limits/direct-comparison/",
        **{"on_site.temperature.low": "10", "on_site.temperature.high": "35"},
    )
    item = lab.item(**lab.starter("34401A"))
    calibration = lab.compare(item, calibrator, decision_rule="simple", conditions__temperature="31")
    assert calibration.state() == "postponed"
    calibration.set_up(place="The customer's hall")
    result = calibration.result(calibration.indicate("10 V", "10.00000", range="10 V"))
    assert result["conformity"]["upper"] == approx(0.0004 + 3 * 0.00006)
    assert row(result, "d_specification")["u"] == approx(140e-6 * 1.3 / 2.5758, rel=1e-4)
    assert calibration.record()["conditions"][0]["limits"] == "10 to 35 °C"


def test_a_new_version_of_a_type_outdates_a_submission(lab):
    sheet = "Function,Direction,Range,Resolution,Accuracy\nDC voltage,measure,10 V,1 mV,0.1 %"
    names = lab.instrument_type(sheet)
    calibration = lab.compare(
        lab.item(**names), lab.at_specification(lab.starter("5520A")), decision_rule="simple"
    )
    calibration.indicate("10 V", "10.001")
    digest = calibration.submit()
    assert calibration.record()["item"]["type"].endswith("version 1")
    [made] = lab.manager.get("types/", q=names["model"])["results"]
    lab.manager.post(f"types/{made['id']}/revise/")
    lab.manager.post(f"types/{made['id']}/approve/")
    approval = {"digest": digest, "password": PASSWORD}
    assert lab.manager.request("POST", f"{calibration.route}approve/", approval).status_code == 409
