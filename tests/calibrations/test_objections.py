"""Dates and authorisations, which objections a manager may accept, and which manager."""

import pytest

from labcal.accounts.models import Authorisation
from labcal.calibrations.services import review
from tests.support.laboratory import Refusal, correction, days_ago


def draft(lab, calibrator=None, **details):
    calibrator = calibrator or lab.calibrator(correction("10"))
    calibration = lab.compare(lab.meter("V", "0.0001"), calibrator, **details)
    calibration.indicate("10 V", "10.0002")
    return calibration


def overdue_calibrator(lab):
    return lab.calibrator(correction("10"), age=420)


@pytest.fixture
def working_manager(lab):
    return lab.person("working-manager", is_technician=True, is_manager=True)


@pytest.mark.parametrize("measured_days_ago", [-1, 3], ids=["tomorrow", "before its receipt"])
def test_an_item_is_measured_between_its_receipt_and_today(lab, measured_days_ago):
    calibration = draft(lab)
    assert calibration.objections() == set()
    calibration.set_up(measured_on=days_ago(measured_days_ago))
    assert calibration.objections() == {("dates", False)}
    with pytest.raises(Refusal):
        calibration.submit()


def test_an_authorisation_that_began_after_the_measurement_does_not_count(lab):
    Authorisation.objects.filter(user=lab.technician.user).update(valid_from=days_ago(5))
    assert draft(lab, age=6).objections() == {("authorisation", True)}
    assert draft(lab, age=5).objections() == set()


def test_an_authorisation_that_ended_after_the_measurement_counts(lab):
    Authorisation.objects.filter(user=lab.technician.user).update(valid_until=days_ago(5))
    assert draft(lab, age=5).objections() == set()
    assert draft(lab, age=4).objections() == {("authorisation", True)}


def test_an_overdue_standard_can_be_accepted_as_a_departure(lab):
    calibration = draft(lab, overdue_calibrator(lab))
    assert calibration.objections() == {("overdue", True)}
    calibration.accept_departures()
    [departure] = calibration.record()["departures"]
    assert departure["accepted_by"] == lab.manager.user.name
    assert departure["reason"] in lab.text(calibration.issue())


def test_a_standard_without_a_certificate_cannot_be_accepted(lab):
    # The budget takes no certified value of a bridge, so nothing else stands in the way.
    bridge = lab.characterise(lab.standard("Bridge"), "Ω", resolution="0.00001", transfer_limit="0.5 ppm")
    item = lab.characterise(lab.item(), alpha="0")
    calibration = lab.open(item, "substitution", {"reference": lab.resistor("100.0000"), "bridge": bridge})
    point = calibration.add("100 Ω")
    calibration.read(point, reference_measured="100.00001 99.99999", item="100.00101 100.00099")
    [objection] = calibration.unchecked()["objections"]

    with pytest.raises(Refusal):
        calibration.accept(objection)

    assert calibration.objections() == {("no-certificate", False)}
    lab.certify(bridge)
    assert calibration.objections() == set()


def test_a_manager_cannot_accept_a_departure_in_their_own_work(lab, working_manager):
    calibration = draft(lab, overdue_calibrator(lab), by=working_manager)
    with pytest.raises(Refusal):
        calibration.accept_departures(by=working_manager)
    assert calibration.objections() == {("overdue", True)}
    calibration.accept_departures(by=lab.manager)
    assert calibration.objections() == set()


def test_a_laboratory_may_let_a_manager_decide_on_their_own_work(lab, working_manager):
    lab.manager.patch("laboratory/", allow_self_approval=True)
    calibration = draft(lab, overdue_calibrator(lab), by=working_manager)
    calibration.accept_departures(by=working_manager)
    assert calibration.objections() == set()


EDITS = {
    "set-up": lambda calibration, point: calibration.set_up(remarks="The leads were replaced."),
    "point": lambda calibration, point: calibration.edit(point["id"], range="20"),
    "reading": lambda calibration, point: calibration.correct(point["readings"][0], "10.0001"),
}


@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
def test_a_manager_who_edited_the_work_cannot_approve_it(lab, working_manager, edit):
    calibration = draft(lab)
    [point] = calibration.record()["points"]
    edit(calibration.by(working_manager), point)
    digest = calibration.submit()

    with pytest.raises(Refusal):
        calibration.approve(digest, by=working_manager)

    assert calibration.state() == "submitted"
    assert calibration.approve(digest, by=lab.manager)["status"] == "valid"


def test_a_refusal_names_a_problem_once_for_all_its_points(lab, monkeypatch):
    levels = ("1", "2", "3")
    calibration = lab.compare(lab.meter("V", "0.001"), lab.calibrator(*map(correction, levels)))
    for level in levels:
        calibration.add(f"{level} V")
    with pytest.raises(Refusal, match=r"^1 V: Enter “Indication”\. The same holds at 2 more points\.$"):
        calibration.submit()

    monkeypatch.setattr(review, "MOST_NAMED", 1)
    calibration.set_up(condition_on_receipt="")
    with pytest.raises(Refusal, match=r"receipt.* And 1 more\.$"):
        calibration.submit()
