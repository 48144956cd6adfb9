"""A meter's correction curve."""

import math
from datetime import date
from decimal import Decimal

import numpy as np
import pytest
from pytest import approx

from labcal.budgets.curves import corrected, curve_record, limits_of
from procedures.calibration import impact
from procedures.calibration.curves import CorrectionCurve, CurvePoint
from procedures.calibration.evaluation import evaluate
from procedures.references.capability import ScopeLine
from tests.support.records import (
    at,
    calibration,
    certified,
    evaluated,
    figures,
    item,
    messages,
    point,
    q,
    sheet,
    standard,
    within_specification,
)

CALIBRATOR = within_specification(
    sheet("""
        Function,Direction,Range,Resolution,Accuracy,Confidence
        DC voltage,source,100 V,,20 ppm + 40 µV,k = 2
    """)
)


def read(volts, error=None, *, range="10 V", unit="V", stage="", **typed):
    """By default the meter has an offset of 100 µV and a gain error of 50 ppm."""
    scale = 1000 if unit == "mV" else 1
    shown = volts + (1e-4 + 5e-5 * volts if error is None else error)
    typed["indication"] = " ".join(f"{scale * (shown + noise):.7f}" for noise in (-2e-5, 2e-5))
    return point("direct-meter", at(f"{scale * volts} {unit}", range=range), typed=typed, stage=stage)


def calibrated(*points, curve="linear", **set_up):
    meter = item(figures("V", resolution=1e-5))
    return evaluated(
        "direct-comparison", meter, {"calibrator": CALIBRATOR}, *points, options={"curve": curve}, **set_up
    )


def curve_over(levels, **details):
    [fitted] = calibrated(*map(read, levels), **details).curves
    return fitted.curve


def calibrators_U(volts):
    return 20e-6 * abs(volts) + 40e-6


def test_the_curve_gives_back_the_applied_value_at_any_reading():
    curve = curve_over([-10, -5, 0, 5, 10])
    for volts in (-7.3, 0.2, 9.9):
        reading = volts + 1e-4 + 5e-5 * volts
        assert reading + curve.at(reading).value == approx(volts, abs=1e-9)


@pytest.mark.parametrize(
    "levels", [range(11), range(-10, 11), [-10, -5, 0, 5, 10], [step / 10 for step in range(101)]]
)
@pytest.mark.parametrize("kind", ["linear", "cubic"])
def test_the_calibrators_error_does_not_average_away_however_many_points_there_are(levels, kind):
    curve = curve_over(levels, curve=kind)
    for volts in np.linspace(min(levels), max(levels), 21):
        assert calibrators_U(volts) <= curve.at(volts).U < 1.3 * calibrators_U(10)
    powers = np.array([10.0**power for power in range(curve.degree + 1)])
    assert 2 * math.sqrt(powers @ curve.covariance() @ powers) > 0.99 * calibrators_U(10)


def test_each_part_of_the_uncertainty():
    points = tuple(CurvePoint(x, x, c, 3.0, 4.0, 6.0, 0.0, 2.0) for x, c in ((0, 0), (1, 3), (2, 0)))
    curve = CorrectionCurve(points, 1)
    # The scatter averages over three points, the shared part does not, and the largest residual is 2.
    assert (curve.at(1).value, curve.at(1).U) == approx((1, 2 * math.sqrt(9 / 3 + 16 + 4 / 3 + 36 / 12)))
    weights = np.array([-2 / 3, 1 / 3, 4 / 3])
    assert approx(2 * math.sqrt(9 * weights @ weights + (4 * 7 / 3) ** 2 + 4 / 3 + 3)) == curve.at(3).U
    assert [curve.at(x).is_extrapolated for x in (-0.1, 0, 2, 2.1)] == [True, False, False, True]
    assert curve.covariance() == approx(np.array([[25 * 5 / 6 + 16, -25 / 2], [-25 / 2, 25 / 2]]))


def test_between_points_that_lie_far_apart_their_roundings_are_magnified():
    """Each point's reading is rounded by itself, and nothing else is uncertain."""
    levels, u = (0.1, 0.2, 0.3, 0.4, 10), 1 / math.sqrt(12)
    curve = CorrectionCurve(tuple(CurvePoint(x, x, 0, 0, u, 0, 0, 2) for x in levels), 2)
    roundings = np.random.default_rng(1).uniform(-0.5, 0.5, (len(levels), 4000))
    scatter = np.polyval(np.polyfit(levels, roundings, 2), 5).std()
    assert scatter > 10 * u
    assert approx(2 * scatter, rel=0.05) == curve.at(5).U


@pytest.mark.parametrize(("coverage", "k"), [("k-3", 3), ("rectangular-95", 2)])
def test_the_coverage_factor_is_the_points_but_never_below_two(coverage, k):
    assert curve_over([0, 5, 10], coverage=coverage).k == k


def test_the_accredited_capability_is_its_floor_too():
    line = ScopeLine("Line", "DC voltage", q("0 V"), q("9 V"), date(2000, 1, 1), constant=Decimal("0.001"))
    [inside] = calibrated(*map(read, [0, 4, 8]), scope=(line,)).curves
    [partly] = calibrated(*map(read, [0, 4, 10]), scope=(line,)).curves
    assert (inside.curve.at(3).U, inside.in_scope, partly.in_scope) == (approx(0.001), True, False)


def test_a_curve_that_misses_a_point_warns_and_still_covers_it():
    points = [read(volts, 4e-5 * (volts - 5) ** 2) for volts in range(11)]
    line = calibrated(*points)
    assert "misses a point" in messages(line)[0]
    for stated in line.curves[0].curve.points:
        correction = line.curves[0].curve.at(stated.reading)
        assert abs(correction.value - stated.correction) < correction.U
    assert messages(calibrated(*points, curve="quadratic")) == []


def test_each_range_has_its_own_curve_in_one_unit():
    low = [read(0.1, range="1 V", unit="mV"), read(0.5, range="1000 mV", unit="mV"), read(1, range="1 V")]
    outcome = calibrated(*low, read(1), read(10), *(read(volts, range=None) for volts in (20, 30, 40)))
    [fitted] = outcome.curves
    assert (fitted.at.unit, fitted.point_ids) == ("V", tuple(stated.id for stated in low))
    assert fitted.curve.at(0.3).value == approx(-1.15e-4, rel=1e-3)
    assert messages(outcome) == [
        "A correction curve needs 3 different points on one named range. There is no curve for: DC voltage, 10 V range;"
        " DC voltage."
    ]


def test_after_an_adjustment_the_curve_is_that_as_left():
    as_found = [read(volts, 0.01, stage="as-found") for volts in (0, 5, 10)]
    left = [read(volts, 0, stage="as-left") for volts in (0, 5, 10)]
    [fitted] = calibrated(*as_found, *left, adjusted=True).curves
    assert fitted.curve.at(5).value == approx(0, abs=1e-12)


def test_a_measured_zero_is_taken_from_the_readings():
    [fitted] = calibrated(*(read(volts, 0.001, zero="0.001") for volts in (1, 5, 10))).curves
    assert (fitted.less_zero, [stated.reading for stated in fitted.curve.points]) == (True, [1, 5, 10])


def test_there_is_none_unless_it_is_asked_for_and_every_point_is_measured():
    points = [read(volts) for volts in (0, 5, 10)]
    assert calibrated(*points, curve="none").curves == ()
    assert calibrated(*points, point("direct-meter", at("7 V", range="10 V"))).curves == ()


def test_the_record_prints_a_formula_that_gives_its_table():
    [fitted] = calibrated(*map(read, range(-10, 11))).curves
    record = curve_record(fitted)
    assert record["formula"] == "c = −0.000100 − 0.0000500·x"
    assert [row["reading"] for row in record["table"]] == [str(volts) for volts in range(-10, 11, 2)]
    assert (record["table"][-1], record["U_text"]) == (
        {"reading": "10", "correction": "-0.00060", "U": "0.00025"},
        "0.00025",
    )
    assert corrected(record, Decimal("10.0006")).statement == "(10.00000 ± 0.00025) V, k = 2"


@pytest.mark.parametrize(
    ("levels", "limits"),
    [([1, 5, 9], (0, 10)), ([-1, 5, 9], (-10, 10)), ([-9, -5, -1], (-10, 0)), ([0, 5, 11], (0, 11.00065))],
)
def test_a_reading_may_lie_anywhere_on_the_range_in_a_polarity_that_was_calibrated(levels, limits):
    [fitted] = calibrated(*map(read, levels)).curves
    assert tuple(map(float, limits_of(curve_record(fitted)))) == approx(limits)


def test_a_wild_reading_that_makes_the_fit_singular_stops_the_work():
    outcome = calibrated(*map(read, (0, 2, 4, 6)), read(8, 9.9e37), curve="cubic")
    assert outcome.curves == ()
    assert messages(outcome)[0].startswith(
        "The correction curve for DC voltage, 10 V range: The fit is singular"
    )


def test_a_standard_that_was_off_moves_the_curve_by_as_much():
    levels = (2, 6, 10)
    calibrator = standard(
        *(certified(f"{volts} V") for volts in levels), type_data_sheet=CALIBRATOR.type_data_sheet
    )
    meter = item(figures("V", resolution=1e-5))
    points = [read(volts) for volts in levels]
    plan, register = calibration(
        "direct-comparison", meter, {"calibrator": calibrator}, *points, options={"curve": "linear"}
    )
    # Its gain was 100 ppm low.
    finding = impact.Finding(tuple(certified(f"{volts} V", f"{-volts}e-4") for volts in levels), True)
    shift = impact.changes(plan, register, {calibrator.id: finding}).curves[
        frozenset(point.id for point in points)
    ]
    [fitted] = evaluate(plan, register).curves
    assert shift.largest == approx(0.001, rel=1e-3)
    assert shift.in_U == approx(
        max(1e-4 * x / fitted.curve.at(x).U for x in np.linspace(2, 10, 81)), rel=0.01
    )
