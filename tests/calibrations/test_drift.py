"""What a standard's history adds to a budget. Its certificates' U is small beside their scatter."""

from math import hypot, sqrt

import numpy as np
from pytest import approx

from tests.support.laboratory import true_value

U = "0.000002"
U_WITHOUT_DRIFT = hypot(float(U) / 2, 0.000001 / sqrt(12))
DRIFTING = ("100.001000", "100.002300", "100.002800", "100.004200", "100.004900")


def result_against(lab, resistor):
    calibration = lab.open(lab.meter("Ω", "0.000001"), "ohmmeter", {"reference": resistor})
    return calibration.result(calibration.indicate("100 Ω", "100.010000"))


def test_a_trend_is_extrapolated_with_the_uncertainty_of_a_prediction(lab):
    days = [-1560, -1195, -830, -465, -100]
    changes = [float(value) - 100 for value in DRIFTING]
    (_, change_today), [squares], *_ = np.polyfit(days, changes, 1, full=True)
    _, unscaled_covariance = np.polyfit(days, changes, 1, cov="unscaled")
    variance = squares / (len(days) - 2)
    # The scatter about the line counts as well as the uncertainty of the line.
    u_of_prediction = sqrt(variance + variance * unscaled_covariance[1, 1])

    result = result_against(lab, lab.resistor(*DRIFTING, U=U))

    assert result["value"] == approx(0.010 - change_today, rel=1e-4)
    assert result["u"] == approx(hypot(u_of_prediction, U_WITHOUT_DRIFT), rel=1e-3)
    assert result["dof"] == approx(3, rel=0.01)


def test_without_a_trend_the_largest_change_is_the_limit(lab):
    resistor = lab.resistor("100.001000", "100.004000", "100.001500", "100.002000", U=U)
    result = result_against(lab, resistor)
    assert result["value"] == approx(0.008)
    assert result["u"] == approx(hypot(0.003 / sqrt(3), U_WITHOUT_DRIFT), rel=1e-3)


def test_a_short_history_leaves_the_stated_limit(lab):
    result = result_against(lab, lab.resistor("100.001900", "100.002000", U=U, drift_limit="20 ppm"))
    assert result["value"] == approx(0.008)
    assert result["u"] == approx(hypot(0.002 / sqrt(3), U_WITHOUT_DRIFT), rel=1e-3)


def test_an_adjustment_starts_the_history_again(lab):
    resistor = lab.resistor("100.020000", "100.030000", "100.040000", "100.002000", U=U, drift_limit="20 ppm")
    lab.event(resistor, "adjusted", age=101)
    result = result_against(lab, resistor)
    assert result["value"] == approx(0.008)
    assert result["u"] == approx(hypot(0.002 / sqrt(3), U_WITHOUT_DRIFT), rel=1e-3)


def test_a_withdrawn_certificate_is_no_part_of_the_history(lab):
    resistor = lab.resistor("100.001000", "100.004000", "100.001500", "100.002000", U=U)
    lab.withdraw(lab.certify(resistor, [true_value("100", "100.900000", U=U)], age=100 + 4 * 365))
    assert result_against(lab, resistor)["u"] == approx(hypot(0.003 / sqrt(3), U_WITHOUT_DRIFT), rel=1e-3)
