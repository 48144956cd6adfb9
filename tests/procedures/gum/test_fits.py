import json
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize

from procedures.gum import RequestError
from procedures.requests import evaluate_request

X = [0, 1, 2, 3, 4, 5, 6, 7]
NOISE = [0.03, -0.05, 0.04, 0.01, -0.04, 0.05, -0.02, -0.01]
LINE = [1 + 2 * x + e for x, e in zip(X, NOISE, strict=True)]
PARABOLA = [(x - 3) ** 2 + e for x, e in zip(X, NOISE, strict=True)]


def answer(request):
    return json.loads(json.dumps(evaluate_request(request).to_json(), allow_nan=False))


def fitted(x=X, y=LINE, degree=1, coverage=None, **more):
    return answer({"fit": {"x": x, "y": y, "degree": degree, **more}, "coverage": coverage})


def column(fit, key):
    return [coefficient[key] for coefficient in fit["coefficients"].values()]


def codes(result):
    return [warning["code"] for warning in result["warnings"]]


def exact_least_squares(x, y, degree):
    """The normal equations in fractions, which know no rounding."""
    size = degree + 1
    x, y = [Fraction(value) for value in x], [Fraction(value) for value in y]
    rows = [
        [
            *(sum(a ** (i + j) for a in x) for j in range(size)),
            sum(a**i * b for a, b in zip(x, y, strict=True)),
        ]
        for i in range(size)
    ]
    for i in range(size):
        rows[i] = [cell / rows[i][i] for cell in rows[i]]
        for j in set(range(size)) - {i}:
            rows[j] = [cell - rows[j][i] * pivot for cell, pivot in zip(rows[j], rows[i], strict=True)]
    return [float(row[-1]) for row in rows]


@pytest.mark.parametrize("u_y", [None, [0.1, 0.2, 0.1, 0.3, 0.1, 0.2, 0.4, 0.1]])
def test_a_parabola_agrees_with_numpy(u_y):
    fit = fitted(y=PARABOLA, degree=2, origin=2, u_y=u_y, at={"here": 4.5})
    weights = u_y and 1 / np.array(u_y)
    values, covariance = np.polyfit(np.array(X) - 2, PARABOLA, 2, w=weights, cov="unscaled" if u_y else True)
    u, powers = np.sqrt(covariance.diagonal()), np.array([2.5**2, 2.5, 1])
    assert (column(fit, "value"), column(fit, "u")) == (approx(values[::-1]), approx(u[::-1]))
    assert fit["coefficient_correlations"]["b0"]["b2"] == approx(covariance[0, 2] / u[0] / u[2])
    assert fit["at"]["here"]["value"] == approx(powers @ values)
    assert fit["at"]["here"]["u"] == approx(math.sqrt(powers @ covariance @ powers))
    assert [point["residual"] for point in fit["points"]] == approx(
        PARABOLA - np.polyval(values, np.array(X) - 2)
    )
    assert (fit["dof"], fit["at"]["here"]["dof"], codes(fit)) == (
        (5, None, []) if u_y else (5, 5, ["low-dof"])
    )


@pytest.mark.parametrize(
    ("x", "degree"),
    [
        ([1.7e9 + 86400 * day for day in range(20)], 3),  # seconds since 1970
        ([1e-12 * step for step in range(20)], 4),
        ([-9 + 0.3 * step for step in range(20)], 10),
    ],
)
def test_badly_scaled_points_keep_their_digits(x, degree):
    y = [10 + 1e-6 * math.sin(step / 3) + 1e-8 * math.cos(7 * step) for step in range(20)]
    assert column(fitted(x, y, degree), "value") == approx(exact_least_squares(x, y, degree), rel=1e-8, abs=0)


def test_predictions_do_not_depend_on_the_origin():
    near, far = (fitted(y=PARABOLA, degree=3, origin=origin, at={"y": 2})["at"] for origin in (0, 1e9))
    assert near == far


def test_a_curve_with_uncertain_x_minimises_both_distances():
    u_x, u_y = 0.02, 0.03

    def distances(unknowns):
        true_x = unknowns[3:]
        return np.concatenate([(true_x - X) / u_x, (np.polyval(unknowns[2::-1], true_x) - PARABOLA) / u_y])

    best = optimize.least_squares(distances, [9, -6, 1, *X], jac="3-point", xtol=1e-14, ftol=1e-14)
    fit = fitted(y=PARABOLA, degree=2, u_x=u_x, u_y=u_y)
    assert column(fit, "value") == approx(best.x[:3], rel=1e-7)
    assert column(fit, "u") == approx(np.sqrt(np.linalg.inv(best.jac.T @ best.jac).diagonal()[:3]), rel=1e-5)
    assert (fit["chi2"], fit["method"]) == (approx(2 * best.cost), "uncertain-x")


def test_uncertain_x_without_u_y_takes_the_larger_of_the_scatter_and_its_own_effect():
    assert column(fitted(u_x=0.001), "u") == approx(column(fitted(), "u"), rel=1e-3)
    assert column(fitted(u_x=0.1), "u") == approx(column(fitted(u_y=0.2), "u"), rel=0.01)


def test_predictions_both_ways_undo_each_other():
    forward = fitted(y=PARABOLA, degree=2, at={"y": {"value": 6.5, "u": 0.01}})["at"]["y"]
    curve_alone = fitted(y=PARABOLA, degree=2, at={"y": 6.5})["at"]["y"]["u"]
    inverse = fitted(y=PARABOLA, degree=2, from_y={"x": {"value": forward["value"], "u": 0.07}})["from_y"][
        "x"
    ]
    assert forward["u"] == approx(math.hypot(curve_alone, 7 * 0.01), rel=0.005)
    assert (inverse["value"], inverse["u"]) == (approx(6.5), approx(forward["u"] / 7, rel=0.005))
    assert inverse["dof"] == approx(5 * (forward["u"] / curve_alone) ** 4, rel=0.02)


def test_units_and_coverage_reach_the_statements():
    at = {"y": {"value": 276.15, "unit": "K"}}
    fit = fitted(degree=2, x_unit="degC", y_unit="mohm", at=at, coverage={"p": 0.95})
    assert column(fit, "unit") == ["mΩ", "mΩ/K", "mΩ/K²"]
    assert (fit["at"]["y"]["given"], fit["at"]["y"]["statement"][-12:]) == (3, "mΩ, k = 2.57")


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        ({"u_y": 0.04, "at": {"first": 0, "last": 7}}, []),
        ({"u_y": 0.02}, ["poor-fit"]),
        ({"y": PARABOLA}, ["poor-fit"]),
        ({"y": [(x - 3.5) ** 3 + e for x, e in zip(X, NOISE, strict=True)]}, ["poor-fit"]),
        ({"at": {"y": 7.1}}, ["extrapolation"]),
        ({"from_y": {"x": 0.5}}, ["extrapolation"]),
        ({"y": [0.1 + 0.3 * x for x in X]}, ["zero-scatter"]),
        ({"x": [0, 1], "y": [1, 2], "u_y": 0.1}, ["untested-fit"]),
        ({"u_y": 5, "from_y": {"x": 8}}, ["nonlinear"]),
    ],
)
def test_doubts_are_warned_of(request_, expected):
    assert codes(fitted(coverage={"p": 0.95}, **request_)) == expected


@pytest.mark.parametrize(
    ("request_", "field", "cause"),
    [
        ({"x": [1, 2], "y": [1, 2]}, "fit.x", "Too few points"),
        ({"x": [1], "y": [1], "u_y": 1}, "fit.x", "Too few points"),
        ({"x": [], "y": []}, "fit.x", "Too few points"),
        ({"x": [2] * 8}, "fit.x", "singular"),
        ({"x": [0, 0, 0, 0, 1, 1, 1, 1 + 1e-15], "degree": 2}, "fit.degree", "singular"),
        ({"y": [1, 2]}, "fit.y", "x has 8 values, but y has 2"),
        ({"y": [*LINE[:7], "3"]}, "fit.y.7", "Must be a number"),
        ({"y": [*LINE[:7], math.nan]}, "fit.y.7", "finite"),
        ({"u_y": [1, 2]}, "fit.u_y", "one for each"),
        ({"u_y": 0}, "fit.u_y", "greater than zero"),
        ({"u_x": -1}, "fit.u_x", "negative"),
        ({"degree": 1.5}, "fit.degree", "whole number"),
        ({"orgin": 1}, "fit.orgin", "Did you mean"),
        ({"degree": 5, "origin": 1e90}, "fit.origin", "Overflow"),
        ({"y": PARABOLA, "degree": 2, "from_y": {"x": 4}}, "fit.from_y.x", "at several x"),
        ({"y": PARABOLA, "degree": 2, "from_y": {"x": -1}}, "fit.from_y.x", "no one x"),
        ({"degree": 0, "from_y": {"x": 1}}, "fit.from_y.x", "no one x"),
        ({"at": {"y": {"value": 1, "unit": "V"}}}, "fit.at.y.unit", "Give x_unit"),
    ],
)
def test_what_cannot_be_fitted_is_refused_by_name(request_, field, cause):
    with pytest.raises(RequestError, match=cause) as refusal:
        fitted(**request_)
    assert refusal.value.field == field


class TestInAModel:
    def request(self, **more):
        points = {"x": X, "y": LINE, "degree": 1, "x_unit": "s", "y_unit": "mV"}
        inputs = {"t": {"value": 9, "unit": "s"}}
        return {"model": "b0 + b1*t", "unit": "mV", "fits": {"b": points}, "inputs": inputs, **more}

    def test_the_coefficients_keep_their_correlation_and_degrees_of_freedom(self):
        result = answer(self.request(coverage={"p": 0.95}, monte_carlo={"trials": 200_000}))
        expected = fitted(at={"y": 9})["at"]["y"]
        assert [result[key] for key in ("value", "u", "dof")] == approx([expected["value"], expected["u"], 6])
        assert result["monte_carlo"]["high"] - result["value"] == approx(result["U"], rel=0.02)
        assert (result["warnings"], result["fits"]["b"]["dof"]) == ([], 6)

    def test_the_fits_warnings_are_the_models(self):
        poor = {"x": X, "y": PARABOLA, "degree": 1, "u_y": 0.1}
        assert codes(answer({"model": "b1", "fits": {"b": poor}})) == ["poor-fit"]

    @pytest.mark.parametrize(
        ("more", "cause"),
        [
            ({"inputs": {"t": 1, "b1": 1}}, "Two inputs or coefficients"),
            ({"correlations": [["b0", "b1", 0.5]]}, "fitted together"),
            (
                {"fits": {"b": {"x": X, "y": LINE, "degree": 1, "origin": 1e7}}},
                "fits.b.origin: At this origin",
            ),
        ],
    )
    def test_what_would_be_wrong_is_refused(self, more, cause):
        with pytest.raises(RequestError, match=cause):
            answer(self.request(**more))


numbers = st.sampled_from([0, 1, -1, 2, 0.3, 700, 1e-300, 1e90])
spreads = st.none() | numbers.map(abs)


@settings(derandomize=True, deadline=None, database=None, max_examples=300)
@given(
    st.lists(st.tuples(numbers, numbers), min_size=2, max_size=6),
    st.integers(0, 3),
    spreads,
    spreads,
    numbers,
)
def test_any_points_give_strict_json_or_a_refusal(points, degree, u_x, u_y, place):
    x, y = zip(*points, strict=True)
    try:
        fit = fitted(
            x, y, degree, u_x=u_x, u_y=u_y, at={"y": place}, from_y={"x": place} if degree % 2 else {}
        )
    except RequestError as error:
        assert error.field
    else:
        assert min(column(fit, "u")) >= 0


def test_weights_over_ten_decades_lose_no_digits_of_the_intercept():
    x = [1e7, 1e5, 1e3, 10, 0.1, 1e-3]
    y = [10000100, 100002, 1000.01, 10.0002, 0.100001, 1.00001e-3]
    u = [1e-5 * level for level in x]
    weights = [1 / Fraction(own) ** 2 for own in u]

    def mean(*columns):
        products = (math.prod(map(Fraction, row)) for row in zip(weights, *columns, strict=True))
        return sum(products) / sum(weights)

    slope = (mean(x, y) - mean(x) * mean(y)) / (mean(x, x) - mean(x) ** 2)
    assert column(fitted(x, y, u_y=u), "value") == approx([mean(y) - slope * mean(x), slope], rel=1e-7, abs=0)


def test_an_inverse_prediction_takes_the_root_among_the_points_whichever_is_best_known():
    x = [0.5, 2, 3, 4, 5, 6]
    fit = fitted(x, [(level - 1) ** 2 for level in x], 2, u_y=[1e-6, 1, 1, 1, 1, 1], from_y={"high": 20.25})
    assert fit["from_y"]["high"]["value"] == approx(5.5)
