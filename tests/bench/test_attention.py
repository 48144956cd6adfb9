"""The review page leads with what needs attention."""

import re

import pytest

from labcal.calibrations.attention import topics_of
from tests.support.laboratory import correction
from tests.support.points import measured, record_with


def notes(*points):
    return {topic.title: [note.text for note in topic.notes] for topic in topics_of(record_with(*points), "")}


@pytest.mark.parametrize(
    ("point", "expected"),
    [
        (measured(0.79, 0.1, 1.0), {}),
        (measured(0.8, 0.1, 1.0), {"Near misses": ["(0.80 ± 0.10) V against ±1 V, 80 % of the tolerance."]}),
        (
            measured(-0.77, 0.24, 1.0),
            {"Near misses": ["(−0.77 ± 0.24) V against ±1 V, 77 % of the tolerance."]},
        ),
        (measured(0.95, 0.1, (None, 1.0)), {"Near misses": ["(0.95 ± 0.10) V against ≤ 1 V."]}),
        (
            measured(1.3, 0.1, 1.0),
            {"Failures": ["Fail: (1.30 ± 0.10) V against ±1 V, 130 % of the tolerance."]},
        ),
        (measured(0.9, 0.1, 1.0, verdict=""), {}),
        (
            measured(1.3, 0.1, 1.0, verdict=""),
            {
                "Out of tolerance, with no statement of conformity": [
                    "(1.30 ± 0.10) V against ±1 V, 130 % of the tolerance."
                ]
            },
        ),
        (measured(0, 0.25, 1.0), {}),
        (measured(0, 0.26, 1.0), {"TUR below 4": ["TUR 3.8."]}),
        (measured(0, 0.1, in_scope=False), {"Warnings": ["Outside the accredited scope."]}),
    ],
)
def test_each_point_is_put_under_its_topic(point, expected):
    assert notes(point) == expected


def test_a_warning_that_many_points_share_is_given_once():
    [topic] = topics_of(
        record_with(*(measured(0, 0.1, nominal=str(level), dof=3) for level in range(25))), ""
    )
    [note] = topic.notes
    assert (topic.count, note.points[20][1].startswith("?page=2#point-")) == (25, True)


def test_warnings_of_one_code_are_not_passed_off_as_the_same():
    points = [measured(0, 0.1, nominal=str(level)) for level in range(3)]
    for point, message in zip(
        points, ("It is 2 K off.", "It is 3.5 K off.", "It has no temperature."), strict=True
    ):
        point["result"]["warnings"] = [{"code": "temperature", "message": message}]
    assert notes(*points) == {"Warnings": ["It has no temperature.", "For example: It is 2 K off."]}


def test_the_review_shows_corrections_and_changes_since_the_last_calibration(lab, manager, signed_in):
    meter = lab.meter("V", "0.0001", spec_floor="0.01")
    calibrator = lab.calibrator(*(correction(level) for level in ("1", "2", "3", "4", "5")))

    def calibrated(age, *points):
        calibration = lab.compare(meter, calibrator, age=age, decision_rule="simple")
        return calibration, [calibration.indicate(*point) for point in points]

    calibrated(60, ("1 V", "1.0090"))[0].issue()
    calibrated(30, ("1000 mV", "1000.0"), ("2 V", "2.0000"), ("3 V", "3.0000"), ("5 V", "5.0000"))[0].issue()
    now, points = calibrated(0, ("1 V", "1.0030"), ("2 V", "2.0010"), ("4 V", "4.0000"), ("5 V", "5.0000"))
    now.correct(now.point(points[1])["readings"][0], "2.0011")
    now.edit(points[3], lower="-0.02", upper="0.02")
    now.submit()
    page = signed_in(manager).get(f"/{now.route}")
    corrected, changes, *_ = page.context["topics"]
    assert [note.text for note in corrected.notes] == ["Indication 1 is 2.0011. It was 2.0010."]
    assert [note.text for note in changes.notes] == [
        "It moved from (0.000 ± 0.062) mV to (3.000 ± 0.062) mV.",
        "The tolerance was ±10 mV, and is ±20 mV.",
        "Not measured last time.",
        "Measured last time and not now: DC voltage, 3 V.",
    ]
    assert (
        page.text.index("What needs attention")
        < page.text.index("All points")
        < page.text.index("Record</h2>")
    )
    assert not re.search(r"\d{5,} degrees", page.text)
