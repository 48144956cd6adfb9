from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied

from labcal.accounts.services import update_customer
from labcal.calibrations.assembly import build_record
from labcal.calibrations.services import points, readings, review, sessions
from labcal.common.errors import Refused, Stale
from labcal.equipment.models import TransferStep
from labcal.equipment.services import record_event
from labcal.methods.services import add_scope_line
from tests.support.work import PUBLISHED, approve


def codes(session):
    return {objection["code"] for objection in build_record(session)["objections"]}


def first_point(session):
    return build_record(session)["points"][0]


def test_nobody_approves_their_own_work(submitted, technician):
    technician.is_manager = True
    with pytest.raises(Refused, match="own work"):
        approve(technician, submitted)


def test_an_administrator_cannot_sign(submitted, administrator):
    with pytest.raises(PermissionDenied):
        approve(administrator, submitted)


def test_a_stale_approval_is_refused_until_the_record_is_read_again(submitted, manager, customer):
    update_customer(actor=manager, customer=customer, name="Sample Customer Renamed")
    with pytest.raises(Stale):
        approve(manager, submitted)
    assert approve(manager, review.refresh_submission(actor=manager, session=submitted)).sequence == 1


def test_submitted_work_cannot_be_edited(submitted, technician):
    with pytest.raises(Refused, match="Submitted"):
        sessions.update_session(actor=technician, session=submitted, remarks="Later")


def test_conditions_outside_their_limits_postpone_the_work_until_accepted(draft, technician, manager):
    session = sessions.update_session(
        actor=technician, session=draft, conditions={"temperature": {"value": "24.1"}}
    )
    assert session.state == "postponed"
    session = review.accept_departure(
        actor=manager, session=session, message=session.state_reason, reason="Agreed"
    )
    assert (session.state, codes(session)) == ("draft", set())
    assert "24.1 °C" in build_record(session)["departures"][0]["message"]


def test_validity_is_judged_on_the_measurement_date(bench, technician, register):
    session = bench.ohmmeter("calibration")
    points.update_point(
        actor=technician,
        point=session.points.first(),
        unit="kΩ",
        standards={"reference": register["R-REF-1K"]},
    )
    assert "overdue" in codes(session)
    earlier = session.measured_on - timedelta(60)
    sessions.update_session(actor=technician, session=session, received_on=earlier, measured_on=earlier)
    assert "overdue" not in codes(session)


@pytest.mark.parametrize(("kind", "code"), [("withdrawn", "withdrawn"), ("repaired", "no-certificate")])
def test_a_standard_out_of_service_blocks_submission(draft, technician, manager, register, kind, code):
    record_event(actor=manager, instrument=register["C-REF-100N"], kind=kind, note="Dropped")
    assert code in codes(draft)
    with pytest.raises(Refused):
        review.submit(actor=technician, session=draft)


def test_short_acclimatisation_and_a_missing_authorisation_are_objections(draft, technician):
    technician.authorisations.all().delete()
    sessions.update_session(actor=technician, session=draft, acclimatisation="2")
    assert codes(draft) == {"acclimatisation", "authorisation"}


def test_a_reference_of_another_value_does_not_cover_the_point(bench):
    assert "not-covered" in codes(bench.capacitor(reference="AH11A-100P"))


def test_a_broken_chain_is_refused(bench, register):
    TransferStep.objects.filter(target=register["T-25nF"]).delete()
    assert codes(bench.inductor()) == {"broken-chain"}


def test_a_drifting_standard_gets_a_fitted_correction(bench):
    drift = build_record(bench.ohmmeter("calibration"))["points"][1]["data"]["drift"]
    assert drift["value"] == pytest.approx(10.000300 + 0.000097 * (2 + 100 / 365) - 10.00049, rel=1e-6)


def test_the_accredited_capability_is_a_floor(draft, manager):
    assert first_point(draft)["result"]["statement"] == PUBLISHED
    add_scope_line(
        actor=manager, quantity="Capacitance", unit="µF", low="0.01", high="1", relative="0.000301"
    )
    assert first_point(draft)["result"]["statement"] == "(100.033 ± 0.031) nF, k = 2"


def test_a_correction_keeps_the_original_and_a_stale_one_is_refused(bench, technician, colleague):
    point = bench.inductor().points.get()
    seen = point.readings.get().pk
    readings.enter_readings(
        actor=technician,
        point=point,
        entries=[readings.Entry("measured", "1000.130 mH", row=0, replaces=seen)],
    )
    with pytest.raises(readings.Conflict):
        readings.enter_readings(
            actor=colleague, point=point, entries=[readings.Entry("measured", "2", row=0, replaces=seen)]
        )
    [reading] = first_point(point.session)["readings"]
    assert (reading["value"], reading["earlier"][0]["text"]) == ("1.000130", "1.000127")


def test_a_failed_check_stops_the_readings(draft, technician):
    sessions.update_session(actor=technician, session=draft, checklist={"zeroing": False})
    with pytest.raises(Refused, match="stopped"):
        readings.enter_readings(
            actor=technician, point=draft.points.get(), entries=[readings.Entry("item", "100")]
        )


def test_repeating_takes_the_points_and_no_reading(certificate, technician):
    again = sessions.open_session(
        actor=technician,
        instrument=certificate.instrument,
        procedure="substitution",
        repeat=certificate.session,
    )
    point = first_point(again)
    assert (point["label"], len(point["standards"]), point["readings"]) == ("100 nF, 1 kHz", 2, [])


def test_the_review_page_says_when_and_why_a_submission_is_outdated(submitted, manager, register, signed_in):
    def page():
        return signed_in(manager).get(submitted.get_absolute_url()).text

    assert "Bring it up to date" not in page()
    record_event(actor=manager, instrument=register["BRIDGE-1"], kind="withdrawn", note="Dropped")
    assert "Bring it up to date" in page()
    assert "was withdrawn from service" in page()
