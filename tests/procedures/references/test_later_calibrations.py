"""Pairing a standard's later values with those that were relied on, and judging the change."""

from dataclasses import replace
from decimal import Decimal

import pytest

from procedures.references import comparison
from tests.support.records import (
    at,
    certified,
    figure,
    figures,
    refusal,
    register,
    sheet,
    standard,
    within_specification,
)

SHEET = sheet("Function,Direction,Range,Accuracy\nDC voltage,source,10 V,1 mV")


def use_of(old, held=None):
    held = held or standard(old)
    return comparison.use_at(register(held), held, old)


@pytest.mark.parametrize(
    ("first", "second", "expected"),
    [
        (certified("1 V"), certified("500 mV"), True),
        (certified("1 V"), certified("1 A"), False),
        (certified("1 V"), certified("1 V", hertz=50), False),
        (certified("1 V", direction="source"), certified("1 V", direction="source"), True),
        (certified("1 V", direction="source"), certified("1 V"), True),
        (certified("1 V", direction="source"), certified("1 V", direction="measure"), False),
        (certified(None, function="VSWR"), certified(None, function="vswr"), True),
        (certified(None, function="VSWR"), certified(None), True),
        (certified(None), certified(None, unit="dB"), False),
    ],
)
def test_two_values_are_of_one_function_unless_they_state_otherwise(first, second, expected):
    assert comparison.of_one_function(first, second) is expected
    assert comparison.of_one_function(second, first) is expected


def test_a_correction_without_a_level_is_compared_at_zero_and_a_value_at_none():
    assert use_of(certified(None, unit="V")).at.level.value == 0
    assert use_of(certified(None, "10", "value", unit="V")).at.level is None


def test_a_pure_number_is_paired_only_with_one_of_the_same_name():
    old = certified(None, "0.9", "value")
    assert comparison.found_at(use_of(old), old, [certified(None, "1.2", "value", function="VSWR")]) is None


def test_a_value_with_a_unit_is_paired_although_only_one_names_its_function():
    later = certified("1 V", "0.002")
    old = replace(certified("1 V"), at=replace(later.at, function=""))
    assert comparison.found_at(use_of(old), old, [later]).value == Decimal("0.002")


@pytest.mark.parametrize(("old", "later"), [("source", None), (None, "source")])
def test_the_pair_has_the_direction_that_either_states(old, later):
    relied_on = certified("1 V", direction=old)
    as_found = comparison.found_at(use_of(relied_on), relied_on, [certified("1 V", direction=later)])
    assert as_found.at.direction == "source"


@pytest.mark.parametrize(("change", "expected"), [("5", False), ("5.001", True)])
def test_a_correction_for_a_whole_range_may_move_by_both_uncertainties(change, expected):
    old = certified(None, "0", unit="V", U="3")
    as_found = certified(None, change, unit="V", U="4")
    assert comparison.moved_unexpectedly(use_of(old), old, as_found) is expected


@pytest.mark.parametrize(("value", "expected"), [("10.0009", False), ("10.0011", True)])
def test_a_value_without_a_nominal_one_is_held_against_the_specification_at_the_points_level(value, expected):
    here = use_of(certified("10 V"), within_specification(SHEET))
    assert comparison.was_outside_specification(here, certified(None, value, "value", unit="V")) is expected


class TestBestKnownValue:
    def test_a_standard_at_its_specification_still_has_its_certified_value(self):
        held = within_specification(SHEET, certified("10 V", "0.0004"))
        assert figure("certified", held, at("10 V")).value.value == 10
        assert figure("best_known", held, at("10 V")).value.value == 10.0004

    def test_without_one_the_standard_is_named(self):
        held = within_specification(SHEET)
        assert refusal("best_known", held, at("10 V")).startswith(
            "The certificate of Standard does not state"
        )

    def test_a_later_finding_comes_first(self):
        held = standard(
            certified("10 V", "0.0004"),
            found_later=(certified("10 V", "0.0007"),),
            characteristics=figures(drift_limit=1),
        )
        assert figure("best_known", held, at("10 V")).value.value == 10.0007
