from datetime import date, timedelta

import pytest

from procedures.planning.intervals import bears_on, interval_test
from procedures.planning.time_to_tolerance import Calibrated, forecast, without_adjustments

START = date(2020, 1, 1)


@pytest.mark.parametrize(
    ("in_tolerance", "calibrations", "target", "confidence", "days"),
    [
        (15, 20, 0.95, 0.99485, 231),  # 1 − 2 × 0.002574, and 365 × 10^(−0.2 × 0.99485)
        (20, 20, 0.95, 0.64151, 503),  # 1 − 0.95^20, and 365 × 10^(0.05 / 0.35849)
        (19, 20, 0.85, 0.64888, 703),  # 1 − 2 × 0.175558, and 365 × 10^(0.1 / 0.35112)
        (39, 40, 0.9, 0.83905, 730),  # at most doubled
        (2000, 2000, 0.9, 1, 730),
        (0, 1, 0.95, 0.95, 182),  # at most halved
        (18, 20, 0.95, 0.47168, 365),  # too little confidence to shorten it
        (5, 5, 0.95, 0.22622, 365),  # or to lengthen it
        (19, 20, 0.95, 0, 365),
    ],
)
def test_method_a3(in_tolerance, calibrations, target, confidence, days):
    test = interval_test(365, in_tolerance, calibrations, target=target)
    assert test.rejection_confidence == pytest.approx(confidence, abs=1e-5)
    assert (test.suggested_days, test.is_rejected) == (days, days != 365)
    assert test.reliability == in_tolerance / calibrations


def test_the_confidence_that_is_asked_for_decides():
    assert [interval_test(365, 20, 20, confidence=asked).suggested_days for asked in (0.64, 0.65)] == [
        503,
        365,
    ]


def test_more_in_tolerance_never_gives_a_shorter_interval():
    days = [interval_test(365, good, 60, target=0.85).suggested_days for good in range(61)]
    assert days == sorted(days)
    assert (days[0], days[51], days[-1]) == (182, 365, 730)


@pytest.mark.parametrize(
    ("counts", "options"),
    [
        ((0, 1, 1), {}),
        ((365, 0, 0), {}),
        ((365, 3, 2), {}),
        ((365, -1, 2), {}),
        ((365, 1, 2), {"target": 1}),
        ((365, 1, 2), {"confidence": 0}),
    ],
)
def test_impossible_figures_are_refused(counts, options):
    with pytest.raises(ValueError, match="The t"):
        interval_test(*counts, **options)


def test_only_calibrations_near_the_interval_test_it():
    assert [bears_on(365, elapsed) for elapsed in (291, 292, 438, 439)] == [False, True, True, False]


def history(*results, u=0.1):
    """A calibration every 100 days. A pair is as found and as left."""
    pairs = [result if isinstance(result, tuple) else (result, result) for result in results]
    return [Calibrated(START + timedelta(100 * n), *pair, u) for n, pair in enumerate(pairs)]


def days_of(predicted):
    return [day and (day - START).days for day in (predicted.reaches_on, predicted.earliest_on)]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_steady_drift_reaches_the_limit_on_its_side(sign):
    limits = sorted((sign * 10, sign * -50))
    predicted = forecast(history(0, sign * 1, sign * 2), *limits)
    assert predicted.rate == pytest.approx(sign * 0.01)
    assert predicted.rate_U == pytest.approx(2 * 0.1 / 20000**0.5)
    assert predicted.shows_drift
    assert days_of(predicted) == [200 + 800, 200 + 683]  # 8 / 0.01, and 7.8 / 0.011414


def test_an_adjustment_is_no_drift_and_the_forecast_starts_from_it():
    adjusted = history(0, (1, -3), (-2, 0))
    assert without_adjustments(adjusted) == [-2, -1, 0]
    assert days_of(forecast(adjusted, -10, 10))[0] == 200 + 1000


@pytest.mark.parametrize(
    ("results", "u", "shows"),
    [((0, 1), 0.35, True), ((0, 1), 0.36, False), ((0, 3, 2), 0.01, False), ((1, 1, 1), 0, False)],
)
def test_a_change_within_the_uncertainty_or_the_scatter_gives_no_date(results, u, shows):
    predicted = forecast(history(*results, u=u), -10, 10)
    assert (predicted.shows_drift, predicted.reaches_on is not None) == (shows, shows)


def test_the_scatter_counts_by_students_t():
    assert forecast(history(0, 3, 2), -10, 10).rate_U == pytest.approx(12.706 * (8 / 3 / 20000) ** 0.5, 1e-4)


def test_no_date_without_a_limit_ahead_or_within_the_horizon():
    assert days_of(forecast(history(0, 1), -10, None)) == [None, None]
    assert days_of(forecast(history(0, 1), None, 1000)) == [None, None]


def test_a_limit_that_is_passed_was_reached_at_the_last_calibration():
    assert days_of(forecast(history(0, 11), -10, 10)) == [100, 100]


def test_one_day_is_no_history():
    assert forecast(history(0) * 2, -10, 10) is None
