"""What a change to a standard's certificate does to the work that rests on it."""

import pytest
from pytest import approx

from tests.support.laboratory import Refusal, correction, true_value
from tests.support.own_standards import SPECIFIED, compared_source, reference_meter


def issued_against(lab, calibrator, *volts):
    calibration = lab.compare(
        lab.meter("V", "0.00001", spec_floor="1 mV"), calibrator, age=50, decision_rule="simple"
    )
    for level in volts:
        calibration.indicate(f"{level} V", level)
    return calibration.issue()


def recomputed(lab, relied_on):
    return lab.manager.post(f"standards/certificates/{relied_on['id']}/recompute/")


def relied_on_calibrator(lab, *volts):
    calibrator = lab.characterise(lab.standard(), "V", spec_of_reading="1 ppm", spec_floor="0")
    return calibrator, lab.certify(calibrator, map(correction, volts))


def use_as_calibrator(lab, source):
    calibration = lab.compare(lab.meter("V", "0.00001"), source)
    calibration.indicate("10 V", "10.00100")
    return calibration


@pytest.mark.parametrize(
    "later",
    [
        true_value("10", "10.00200", unit="V"),
        true_value("10000", "10002.00", unit="mV", function="DC voltage", range="20 V"),
        correction("10", "-0.002", states="error"),
        correction("10", "0", as_found="0.002"),
        correction("", "0.002", range="20"),
    ],
    ids=["true value", "other unit", "error", "as found", "for the range"],
)
def test_a_changed_standard_is_seen_in_any_form(lab, later):
    calibrator, relied_on = relied_on_calibrator(lab, "10")
    issued_against(lab, calibrator, "10")
    lab.certify(calibrator, [later], age=1)
    answer = recomputed(lab, relied_on)
    [finding] = answer["analysis"]
    assert finding["new"].startswith("(−0.002000 ±")
    assert (finding["affected"], finding["flipped"], answer["unpaired"]) == (True, True, [])


def test_what_cannot_be_paired_is_listed_and_left_to_be_judged(lab, signed_in, manager):
    calibrator, relied_on = relied_on_calibrator(lab, "1", "10")
    issued_against(lab, calibrator, "1", "10")
    lab.certify(calibrator, [correction("10")], age=1)
    answer = recomputed(lab, relied_on)
    assert answer["unpaired"] == ["DC voltage, 1 V"]
    assert [(finding["point"], finding["affected"]) for finding in answer["analysis"]] == [
        ("1 V", True),
        ("10 V", False),
    ]
    for address in (f"/equipment/{calibrator}/", f"/equipment/certificates/{relied_on['id']}/changed/"):
        assert "could not be paired" in signed_in(manager).get(address).text


def test_a_standard_used_at_its_specification_is_followed_when_it_comes_back_outside_it(
    lab, signed_in, manager
):
    calibrator = lab.standard(**lab.starter("5520A"))
    relied_on = lab.certify(calibrator, meets_specification=True)
    issued_against(lab, calibrator, "1", "10")
    as_found = [correction("1", "0", as_found="0.000002"), correction("10", "0", as_found="0.0020")]
    lab.certify(calibrator, as_found, age=1, meets_specification=True)
    findings = recomputed(lab, relied_on)["analysis"]
    assert [(finding["point"], finding["flipped"], finding["affected"]) for finding in findings] == [
        ("10 V", True, True),
        ("1 V", False, False),
    ]
    assert "came back outside its specification" in signed_in(manager).get(f"/equipment/{calibrator}/").text


def test_the_certificate_that_was_relied_on_is_followed_even_once_it_is_withdrawn(lab):
    calibrator, relied_on = relied_on_calibrator(lab, "10")
    issued_against(lab, calibrator, "10")
    lab.certify(calibrator, [correction("10", "0.002")], age=1)
    lab.withdraw(relied_on)
    assert recomputed(lab, relied_on)["analysis"][0]["flipped"]


def test_an_amendment_takes_the_value_as_found_and_leaves_the_register_as_it_is(lab):
    calibrator, relied_on = relied_on_calibrator(lab, "10")
    certificate = issued_against(lab, calibrator, "10")
    later = lab.certify(calibrator, [correction("10", "0", as_found="0.002")], age=1, number="LATER-1")
    with pytest.raises(Refusal):
        lab.compare(lab.item(), calibrator, age=50, found_later=[later["id"]])

    amendment = lab.amend(certificate)
    amendment.set_up(found_later=[later["id"]])
    [point] = amendment.record()["points"]
    assert (point["result"]["value"], point["verdict"]) == (approx(-0.002), "fail")
    assert "With its values as found by" in lab.text(amendment.issue())
    assert lab.manager.get(f"instruments/{calibrator}/")["standard_certificates"][0] == relied_on


def test_withdrawing_a_certificate_flags_our_standards_that_rest_on_it(lab):
    meter = reference_meter(lab, "10")
    source, _ = compared_source(lab, meter=meter)
    calibration = use_as_calibrator(lab, source)
    assert calibration.objections() == set()
    lab.withdraw(lab.manager.get(f"instruments/{meter}/")["standard_certificates"][0])
    assert calibration.objections() == {("rests-on-withdrawn", True)}


@pytest.mark.parametrize(
    ("reading", "objections"), [(None, set()), ("10.002000", {("rests-on-withdrawn", True)})]
)
def test_amending_our_certificate_flags_what_rests_on_it_only_if_a_value_changes(lab, reading, objections):
    source, certificate = compared_source(lab)
    meter = lab.characterise(lab.standard(), "V", resolution="0.00001", **SPECIFIED)
    second = lab.compare(meter, source, age=3)
    second.indicate("10 V", "10.00100")
    second.issue()
    amendment = lab.amend(certificate)
    if reading:
        amendment.correct(amendment.unchecked()["points"][0]["readings"][0], reading)
    amendment.issue()
    third = lab.open(lab.item(), "direct-comparison", {"meter": meter})
    third.measure("10 V", "10.00000")
    assert third.objections() == objections


@pytest.mark.parametrize("withdrawn_since", [False, True])
def test_an_amendment_to_pass_returns_our_standard_to_service(lab, withdrawn_since):
    own = lab.characterise(lab.standard(), "V", resolution="0.0001", spec_of_reading="0.01 %", spec_floor="0")
    first = lab.compare(own, lab.calibrator(correction("10")), age=5, decision_rule="simple")
    first.indicate("10 V", "10.0100")
    amendment = lab.amend(first.issue())
    later = lab.open(lab.item(), "direct-comparison", {"meter": own})
    later.measure("10 V", "10.0001")
    assert later.objections() == {("withdrawn", True)}
    if withdrawn_since:
        lab.event(own, "withdrawn", age=5)
    amendment.correct(amendment.unchecked()["points"][0]["readings"][0], "10.0001")
    amendment.issue()
    assert later.objections() == ({("withdrawn", True)} if withdrawn_since else set())
