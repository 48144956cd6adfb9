"""A point's range where it names none, and a result that lies far from its nominal value."""

import pytest

from procedures.calibration import plausibility
from procedures.calibration.points import planned
from procedures.catalog import PROCEDURES
from procedures.gum import Input, Request, evaluate
from tests.support.records import at, calibration, figures, item, point, q

[SHUNT] = PROCEDURES["shunt"].measurements


def doubts(value, level):
    result = evaluate(Request("R = r", {"r": Input(value, 0.001)}))
    return [problem.message for problem in plausibility.far_from_nominal(result, at(level), SHUNT)]


def test_a_result_may_lie_a_fifth_from_its_nominal_value():
    assert doubts(12, "10 mΩ") == doubts(8, "10 mΩ") == []
    assert doubts(12.00678, "10 mΩ") == ["“Measured value” is 12.01 mΩ, far from the nominal 10 mΩ."]


@pytest.mark.parametrize("level", [None, "10 °C", "0 mΩ"])
def test_a_result_is_not_compared_where_a_ratio_means_nothing(level):
    assert doubts(50, level) == []


@pytest.mark.parametrize(
    ("characteristics", "expected"),
    [
        (figures("V", "10 V", spec_of_range="0.001"), "10 V"),
        (figures("V", "10 V", spec_of_reading="0.001"), None),
        (figures("V", "10 V", spec_of_reading="0.001") + figures("A", "1 A", spec_of_range="0.001"), None),
    ],
)
def test_the_bound_of_a_term_of_the_range_is_the_items_range(characteristics, expected):
    measured = point("direct-meter", at("5 V"))
    plan, register = calibration("direct-comparison", item(characteristics), {}, measured)
    assert planned(plan, register, measured).at.range == q(expected)
