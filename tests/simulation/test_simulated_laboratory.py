"""A quick, seeded run of the simulated laboratory, and proof that it notices faults."""

import ast
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

import pytest

from labcal.calibrations.models import Session
from labcal.calibrations.services import review
from labcal.simulation import findings, trials
from labcal.simulation.trials import TRIALS
from labcal.simulation.workshop import Staff
from procedures.calibration import inputs
from procedures.catalog import PROCEDURES, power_sensor
from procedures.gum import conformity
from procedures.references import certified, drift, specification, values
from procedures.references.equipment import CertifiedValue
from procedures.references.resolved import Temperatures

SEED, POINTS = 1, 40
pytestmark = pytest.mark.own_database


@pytest.fixture
def staff(db, monkeypatch):
    monkeypatch.setattr(review, "ALL_TRIALS", 0)  # the fewest Monte Carlo trials, which no finding looks at
    return Staff.of_new_laboratory()


def failed(staff, name):
    return [finding for finding in findings.of_trials(staff, [name], SEED, POINTS) if not finding.passed]


@pytest.mark.parametrize("name", TRIALS)
def test_the_truth_lies_within_U_as_often_as_is_claimed(staff, name):
    assert failed(staff, name) == []


def test_rewording_the_register_changes_no_result_of_any_procedure(staff):
    finding = findings.rewording(staff, TRIALS, SEED)
    assert finding.passed, finding
    assert set(Session.objects.values_list("procedure", flat=True)) == set(PROCEDURES)


def test_the_truth_shares_no_code_with_the_models():
    for path in Path(trials.__file__).parent.glob("*.py"):
        imports = [node for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
        assert imports
        assert not [node.module for node in imports if node.module.startswith("procedures")]


def value_loses_its_temperature(patch):
    patch.setattr(values, "_at_temperature", lambda value, use: value)


def excursion_is_left_out(patch):
    patch.setattr(Temperatures, "below", lambda *_: Decimal(0))
    patch.setattr(Temperatures, "above", lambda *_: Decimal(0))


def range_term_is_left_out(patch):
    limit_of = specification.limit_of

    def without(use, holding, unit):
        return limit_of(use, replace(holding, accuracy=replace(holding.accuracy, of_range=Decimal(0))), unit)

    patch.setattr(specification, "limit_of", without)


def correction_comes_from_the_lowest_range(patch):
    patch.setattr(certified, "range_holds", lambda *_, over_range: True)


def efficiency_is_a_through_meters_factor(patch):
    patch.setitem(power_sensor.REFERENCES, "Power sensor efficiency", ("terminating", "correction"))


def measured_reflection_is_ignored(patch):
    patch.setattr(inputs.Sources, "_measured", lambda *_: None)


def short_history_bounds_the_drift(patch):
    def by_history(use, past, size):
        return drift.Resolved(*drift._from_history(past, past[-1].day))

    patch.setattr(drift, "_from_stated_limit", by_history)


def value_as_found_stays_in_force(patch):
    correction = CertifiedValue.correction
    patch.setattr(CertifiedValue, "correction", lambda row, level: correction(row.before_adjustment(), level))


def guard_band_is_left_out(patch):
    patch.setattr(conformity, "_guard_band", lambda *_: Decimal(0))


@pytest.mark.parametrize(
    ("fault", "name", "subject"),
    [
        (value_loses_its_temperature, "substitution", "Our resistors"),
        (excursion_is_left_out, "data-sheets", "A multimeter"),
        (range_term_is_left_out, "generations", "Our source"),
        (correction_comes_from_the_lowest_range, "generations", "Our source"),
        (efficiency_is_a_through_meters_factor, "power", "Its efficiency"),
        (measured_reflection_is_ignored, "power", "Its efficiency"),
        (short_history_bounds_the_drift, "short-history", "An ohmmeter"),
        (value_as_found_stays_in_force, "generations", "Our meter"),
        (guard_band_is_left_out, "data-sheets", "Verdicts with a guard band"),
    ],
)
def test_it_catches_a_fault_that_is_put_back(staff, monkeypatch, fault, name, subject):
    fault(monkeypatch)
    assert any(finding.subject.startswith(subject) for finding in failed(staff, name))
