"""Points at one place, such as at the front and the rear terminals, through an adjustment."""

import pytest

from procedures.calibration import adjustment
from tests.support.records import at, evaluated, figures, item, point, sheet, within_specification

CALIBRATOR = within_specification(sheet("Function,Direction,Range,Accuracy\nDC voltage,source,10 V,10 µV"))


@pytest.mark.parametrize(
    ("stages", "final"),
    [
        (["as-found", "as-found", "as-left"], [1, 2]),
        (["as-found", "as-found", "as-left", "as-left"], [2, 3]),
        (["", "as-found", "as-left"], [0, 2]),
        (["unaffected", "", "as-left"], [0, 2]),
        (["unaffected", "as-left"], [1]),
        (["as-found", "interim", "interim", "as-left"], [3]),
        (["as-found", "interim"], [0, 1]),
    ],
)
def test_a_point_as_left_takes_the_place_of_one_other(stages, final):
    points = [point("direct-meter", at("10 V"), stage=stage) for stage in stages]
    assert adjustment.as_left(points) == [points[index] for index in final]


def test_a_failed_twin_that_was_not_measured_again_still_fails_the_item():
    readings = (("as-found", "10.5"), ("as-found", "10.5"), ("as-left", "10.0"))
    points = [
        point("direct-meter", at("10 V"), stage=stage, typed={"indication": text}) for stage, text in readings
    ]
    meter = item(figures("V", resolution=0.001, spec_of_reading=0.001))
    outcome = evaluated(
        "direct-comparison", meter, {"calibrator": CALIBRATOR}, *points, adjusted=True, decision_rule="simple"
    )
    assert (outcome.verdict, [problem.cause.name for problem in outcome.problems]) == (
        "fail",
        ["NOT_MEASURED_AGAIN"],
    )
