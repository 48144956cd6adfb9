"""The uncertainty of a correction in temperature, against the law of propagation."""

from decimal import Decimal

import pytest
from pytest import approx

from procedures.gum import evaluate, parse_request
from procedures.references.temperature import Coefficients


@pytest.mark.parametrize("r", ["0", "0.6", "-0.6"])
@pytest.mark.parametrize("origin", [None, Decimal(23)])
def test_the_uncertainty_of_the_ratio_follows_from_those_of_alpha_and_beta(origin, r):
    alpha, beta, u_alpha, u_beta = map(Decimal, ("4e-6", "-5e-7", "3e-7", "5e-8"))
    request = {
        "model": "(1 + alpha*(17 - t0) + beta*(17 - t0)^2) / (1 + alpha*(27 - t0) + beta*(27 - t0)^2)",
        "inputs": {
            "alpha": {"value": alpha, "u": u_alpha},
            "beta": {"value": beta, "u": u_beta},
            "t0": origin or 20,
        },
        "correlations": [["alpha", "beta", float(r)]],
    }
    expected = evaluate(parse_request(request))
    coefficients = Coefficients(alpha, beta, origin, u_alpha, u_beta, Decimal(r))
    assert float(coefficients.ratio(Decimal(27), Decimal(17))) == approx(expected.value, rel=1e-12)
    assert float(coefficients.u_of_ratio(Decimal(27), Decimal(17))) == approx(expected.u, rel=1e-3)


def test_coefficients_may_change_a_value_by_half_but_no_more():
    coefficients = Coefficients(Decimal("0.1"))
    assert coefficients.is_plausible_at(Decimal(25))
    assert not coefficients.is_plausible_at(Decimal("25.1"))
