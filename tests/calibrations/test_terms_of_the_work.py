"""What the customer asked for, and where the readings came from."""

import pytest

from labcal.calibrations.models import Reading, Session
from tests.support.laboratory import correction


@pytest.fixture
def calibration(lab):
    calibration = lab.compare(lab.meter("V", "0.00001"), lab.calibrator(correction("10")))
    calibration.indicate("10 V", "10.00001")
    return calibration


@pytest.mark.parametrize(("unaccredited", "in_scope"), [(False, True), (True, None)])
def test_work_that_was_ordered_as_unaccredited_claims_no_scope(lab, calibration, unaccredited, in_scope):
    lab.scope_line("DC voltage", "V", "1", "100", constant="0.001")
    Session.objects.update(unaccredited=unaccredited)
    [point] = calibration.record()["points"]
    assert (point["in_scope"], point["result"]["floor_applied"]) == (in_scope, not unaccredited)


@pytest.mark.parametrize(("is_sample", "objections"), [(False, {("simulated", False)}), (True, set())])
def test_only_the_sample_laboratory_issues_simulated_readings(calibration, laboratory, is_sample, objections):
    laboratory.is_sample = is_sample
    laboratory.save()
    assert not calibration.record()["simulated"]
    twin = Reading.objects.get()
    twin.pk, twin.row, twin.simulated = None, 1, True
    twin.save()
    assert (calibration.unchecked()["simulated"], calibration.objections()) == (True, objections)


@pytest.mark.parametrize(
    ("rule", "phrases"), [("", []), ("simple", ["Relative tolerances refer to the applied value."])]
)
def test_an_option_of_the_tolerances_is_stated_only_with_a_decision_rule(calibration, rule, phrases):
    calibration.set_up(decision_rule=rule)
    assert [sentence["phrase"] for sentence in calibration.unchecked()["method"]["sentences"]] == phrases
