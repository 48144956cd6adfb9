"""After an adjustment every point is measured again, or declared unaffected."""

import pytest
from pytest import approx

from tests.support.laboratory import Refusal, correction
from tests.support.own_standards import SPECIFIED, reference_meter


@pytest.fixture
def adjusted(lab):
    meter = lab.meter("V", "0.0001", spec_floor="0.001 V")
    calibrator = lab.calibrator(correction("5"), correction("10"))
    return lab.compare(meter, calibrator, decision_rule="simple", adjustment="The gain")


def verdicts(calibration):
    record = calibration.record()
    return record["verdict_as_found"], record["verdict"]


@pytest.mark.parametrize(("nominal", "indication"), [("10.0 V", "10.0000"), ("10000 mV", "10000.0")])
def test_as_found_and_as_left_pair_by_value(adjusted, nominal, indication):
    adjusted.edit(adjusted.indicate("10 V", "10.0050"), stage="as-found")
    adjusted.edit(adjusted.indicate(nominal, indication, function="DCV"), stage="as-left")
    assert verdicts(adjusted) == ("fail", "pass")


def test_a_second_adjustment_does_not_change_how_it_arrived(lab, adjusted):
    point = adjusted.indicate("10 V", "10.0008")
    for indication in ("9.9970", "10.0000"):
        point = adjusted.read(adjusted.as_left(point), indication=indication)
    assert verdicts(adjusted) == ("pass", "pass")
    assert [point["stage"] for point in adjusted.record()["points"]] == ["as-found", "interim", "as-left"]
    assert "between adjustments" in lab.text(adjusted.issue())


def test_the_other_points_are_measured_again(lab, adjusted):
    adjusted.indicate("5 V", "5.0025")
    adjusted.read(adjusted.as_left(adjusted.indicate("10 V", "10.0050")), indication="10.0000")
    assert adjusted.objections() == {("adjustment", False)}
    lab.technician.post(f"{adjusted.route}measure-again/")
    *_, twin = adjusted.unchecked()["points"]
    assert twin["label"] == "5 V, as left"
    adjusted.read(twin["id"], indication="5.0000")
    assert verdicts(adjusted) == ("fail", "pass")


def test_or_they_are_declared_unaffected_and_then_still_count(lab, adjusted):
    adjusted.indicate("5 V", "5.0025")
    adjusted.read(adjusted.as_left(adjusted.indicate("10 V", "10.0005")), indication="10.0000")
    assert lab.manager.request("POST", f"{adjusted.route}unaffected/", {}).status_code == 403
    lab.technician.post(f"{adjusted.route}unaffected/")
    assert verdicts(adjusted) == ("fail", "fail")
    assert "unaffected" in lab.text(adjusted.issue())


def test_nothing_is_unaffected_without_an_adjustment(lab, adjusted):
    adjusted.indicate("5 V", "5.0000")
    adjusted.set_up(adjustment="")
    with pytest.raises(Refusal, match="Record the adjustment"):
        lab.technician.post(f"{adjusted.route}unaffected/")


def test_a_value_from_before_an_adjustment_never_becomes_a_standards_present_one(lab):
    source = lab.characterise(lab.standard(), "V", **SPECIFIED)
    standards = {"meter": reference_meter(lab, "5", "10")}
    first = lab.open(source, "direct-comparison", standards, age=5, adjustment="Gain lowered by 100 ppm")
    low = first.edit(first.measure("5 V", "5.000500"), stage="as-found")
    first.read(first.as_left(first.measure("10 V", "10.001000")), measured="10.000000")
    with pytest.raises(Refusal, match="Still open: 5 V, as found"):
        first.submit()
    first.read(first.as_left(low), measured="5.000000")
    first.issue()

    [certificate] = lab.manager.get(f"instruments/{source}/")["standard_certificates"]
    assert [(float(row["value"]), float(row["as_found"])) for row in certificate["values"]] == [
        (0, -0.001),
        (0, -0.0005),
    ]
    second = lab.compare(lab.meter("V", "0.00001"), source)
    assert second.result(second.indicate("5 V", "5.00000"))["value"] == approx(0)


def test_a_repeat_starts_from_the_points_as_they_were_first_measured(lab, adjusted):
    point = adjusted.indicate("10 V", "10.0050")
    adjusted.as_left(adjusted.as_left(point))
    adjusted.edit(adjusted.add("5 V"), stage="as-left")
    again = lab.open(adjusted.unchecked()["item"]["id"], "direct-comparison", opening={"repeat": adjusted.id})
    assert [point["label"] for point in again.unchecked()["points"]] == ["10 V", "5 V"]
