"""The server's side of a run: its plan, its hold on the bench, and its batches."""

import pytest

from labcal.accounts.models import Laboratory
from labcal.calibrations.models import Reading, Run
from tests.runner.rig import CHECK, meter_against_calibrator, plan_of
from tests.support.laboratory import Refusal


@pytest.fixture
def calibration(lab):
    calibration, _ = meter_against_calibrator(lab, "10 V", CHECK)
    return calibration


def start(calibration, key="first", by=None, **fields):
    held = [{"instrument": instrument.id} for instrument in plan_of(calibration).instruments]
    body = {"key": key, "instruments": held, **fields}
    return (by or calibration.technician).request("POST", f"{calibration.route}run/", body)


def report(calibration, key="first", by=None, **fields):
    return (by or calibration.technician).request("PATCH", f"{calibration.route}run/", {"key": key, **fields})


def send(calibration, step, *texts, batch="one", **fields):
    readings = [{"text": text, "reply": text, "taken_at": "2025-01-01T10:00:00Z"} for text in texts]
    body = {"batch": batch, "key": step.key, "readings": readings, **fields}
    return calibration.technician.request("POST", f"calibrations/points/{step.point}/batches/", body)


def test_two_runs_share_neither_a_calibration_nor_a_real_instrument(lab, calibration):
    calibrator, _ = plan_of(calibration).instruments
    other = lab.compare(lab.item(), calibrator.id)
    other.add("1 V")
    assert [start(calibration).status_code for _ in range(2)] == [204, 204]
    assert start(calibration, "second", simulated=True).status_code == 409
    assert start(other, "second").status_code == 409
    assert start(other, "second", simulated=True).status_code == 204
    report(other, "second", ended=True)
    report(calibration, ended=True)
    assert start(other, "third").status_code == 204


def test_only_its_own_technician_reports_a_run_and_only_while_it_lives(lab, calibration):
    start(calibration)
    assert report(calibration).status_code == 200
    assert report(calibration, "another").status_code == 409
    assert report(calibration, by=lab.person("colleague", is_technician=True)).status_code == 409
    assert report(calibration, by=lab.manager).status_code == 403
    Run.objects.update(seen_at="2020-01-01T00:00Z")
    assert report(calibration).status_code == 409


def test_a_report_counts_the_readings_that_count_and_refuses_a_point_that_is_not_there(lab, calibration):
    point = plan_of(calibration).steps[0].point
    calibration.read(point, indication="10.1 10.2 nonsense 10.3", zero="0")
    lab.technician.post(f"calibrations/readings/{Reading.objects.first().pk}/exclude/", reason="Unsettled")
    start(calibration)
    assert report(calibration, point=point).json() == {"entered": 2}
    assert plan_of(calibration).steps[0].entered == 2
    foreign = lab.open(lab.item(), "direct-comparison").add("1 V")
    assert report(calibration, point=foreign).status_code == 400
    lab.technician.post(f"calibrations/points/{point}/remove/", reason="Not wanted")
    assert report(calibration, point=point).status_code == 400
    assert report(calibration, point=point, ended=True).status_code == 200


def test_a_batch_is_stored_in_whole_or_not_at_all_and_only_once(lab, calibration):
    step, check = plan_of(calibration).steps
    assert "overload" in send(calibration, step, "10.0001 V", "9.9E+37 V").json()["error"]["message"]
    assert send(calibration, step).status_code == 400
    at_no_time = [{"text": "10 V", "taken_at": "0001-01-01T00:00:00+05:00"}]
    assert send(calibration, step, readings=at_no_time).json()["error"]["field"] == "readings.0.taken_at"
    assert not Reading.objects.exists()
    assert [send(calibration, step, "10.0001 V", "10.0002 V").status_code for _ in range(2)] == [201, 201]
    assert Reading.objects.count() == 2
    assert send(calibration, check, "pass").status_code == 201
    assert send(calibration, check, "fail", batch="two").status_code == 409
    calibration.submit()
    assert send(calibration, step, "10.0001 V", "10.0002 V").status_code == 201
    assert send(calibration, step, "10.0003 V", batch="two").status_code == 400
    with pytest.raises(Refusal, match="takes no readings while its state is “Submitted”"):
        plan_of(calibration)


def test_a_new_run_sees_the_register_as_it_now_is(lab, calibration):
    step = plan_of(calibration).steps[0]
    start(calibration, "before the change")
    assert send(calibration, step, "10.1 V").json()["verdict"] == "fail"
    report(calibration, "before the change", ended=True)
    wider = [
        {"Function": "DCV", "Direction": "measure", "Range": "10 V", "Resolution": "1 mV", "Accuracy": "5 %"}
    ]
    lab.technician.post(
        f"instruments/{step.meter.instrument}/specification/", source="The customer", rows=wider
    )
    start(calibration, "after the change")
    assert send(calibration, step, "10.1 V", batch="two").json()["verdict"] == "pass"


def test_the_reviewer_sees_each_readings_instrument_time_and_reply(calibration, manager, signed_in):
    step, check = plan_of(calibration).steps
    readings = [{"text": "10.0001 V", "reply": "+1.00001E+01<b>", "taken_at": "2025-01-01T11:00:00+01:00"}]
    route = f"calibrations/points/{step.point}/batches/"
    calibration.technician.post(route, batch="one", key=step.key, readings=readings)
    calibration.read(check.point, outcome="pass")
    calibration.submit()
    page = " ".join(signed_in(manager).get(f"/{calibration.route}").text.split())
    assert "+1.00001E+01&lt;b&gt;" in page
    assert "sent by DMM-1, 2025-01-01 10:00:00 UTC" in page


def test_a_batch_is_refused_once_another_standard_is_chosen_or_its_point_is_removed(lab, calibration):
    step, check = plan_of(calibration).steps
    calibration.set_up(standards__calibrator=lab.calibrator())
    assert send(calibration, step, "10 V").status_code == 409
    lab.technician.post(f"calibrations/points/{check.point}/remove/", reason="Not wanted")
    assert send(calibration, check, "pass").status_code == 409


@pytest.mark.parametrize("simulated", [False, True])
def test_only_the_sample_laboratory_mixes_real_and_simulated_readings(calibration, simulated):
    step = plan_of(calibration).steps[0]
    send(calibration, step, "10 V", simulated=simulated)
    assert start(calibration, simulated=not simulated).json()["error"]["field"] == "simulated"
    assert send(calibration, step, "10 V", batch="two", simulated=True).status_code == (
        201 if simulated else 409
    )
    assert start(calibration, simulated=not simulated, trial=True).status_code == 204
    report(calibration, ended=True)
    Laboratory.objects.update(is_sample=True)
    assert start(calibration, "second", simulated=not simulated).status_code == 204


def test_what_is_typed_during_a_simulated_run_is_simulated_but_not_during_a_trial_or_after_it(calibration):
    point = plan_of(calibration).steps[0].point
    for trial in (True, False):
        start(calibration, simulated=True, trial=trial)
        Laboratory.objects.update(is_sample=True)
        calibration.read(point, indication="10")
        report(calibration, ended=True)
    calibration.read(point, indication="10")
    assert list(Reading.objects.values_list("simulated", flat=True)) == [False, True, False]


def test_an_instruction_holds_through_its_function_and_for_a_twin_as_left(lab):
    low, high = (
        {"nominal": level, "instruction": f"Use the {level} terminal."} for level in ("0.1 A", "5 A")
    )
    calibration, points = meter_against_calibrator(lab, low, "0.2 A", high, "6 A", "1 V")
    calibration.as_left(points[1])
    earlier = [step.earlier_instruction for step in plan_of(calibration).steps]
    assert earlier == ["", *[low["instruction"]] * 2, high["instruction"], "", low["instruction"]]


def test_after_an_adjustment_nothing_is_measured_as_found(calibration):
    calibration.set_up(adjustment="Gain adjusted")
    assert plan_of(calibration).to_measure_again == 2
    calibration.technician.post(f"{calibration.route}measure-again/")
    plan = plan_of(calibration)
    assert plan.to_measure_again == 0
    assert ["has been adjusted" in step.obstacle for step in plan.steps] == [True, True, False, False]


def test_points_that_no_run_can_measure_say_why(lab):
    without_standard = lab.open(lab.item(), "direct-comparison")
    without_standard.add("1 V")
    substitution = lab.open(lab.item(), "substitution")
    substitution.add("100 nF", frequency="1 kHz")
    standard = lab.calibrator()
    itself = lab.compare(standard, standard)
    itself.add("1 V")
    obstacles = [
        plan_of(calibration).steps[0].obstacle for calibration in (without_standard, substitution, itself)
    ]
    assert "No standard is chosen" in obstacles[0]
    assert "not one source read by one meter" in obstacles[1]
    assert "both the source and the meter" in obstacles[2]
