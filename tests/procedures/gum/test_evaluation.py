import math

import pytest

from procedures.gum import RequestError, evaluate, parse_request


def result_of(model, options=None, **inputs):
    return evaluate(parse_request({"model": model, "inputs": inputs, **(options or {})}))


def normal(value, u, unit=""):
    return {"value": value, "u": u, "unit": unit}


def limits(half_width, shape="rectangular"):
    return {"value": 0, "distribution": shape, "half_width": half_width}


def codes(result):
    return {warning.code for warning in result.warnings}


@pytest.mark.parametrize(
    ("model", "value"),
    [("-x**2", -9), ("2^x^2", 512), ("x/3/2", 0.5), ("x**-1*6", 2), ("x − 1 - 1", 1), ("x²", 9)],
)
def test_operators_bind_as_in_mathematics(model, value):
    assert result_of(model, x=normal(3, 0.001)).value == pytest.approx(value)


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        ("1/(x - 0.1 - 0.2)", "Division by zero"),
        ("sqrt(-x)", "Domain error"),
        ("log(x - 0.3)", "Domain error"),
        ("(-x)**0.5", "Domain error"),
        ("sqrt(x - 0.3)", "no finite slope"),
        ("x*9**9**9", "Overflow"),
        ("(" * 99 + "x" + ")" * 99, "depth"),
        ("x.real", "Expected an operator"),
        ("open(x)", "Unknown function"),
    ],
)
def test_a_model_without_a_value_is_refused_with_the_cause(model, cause):
    with pytest.raises(RequestError, match=cause):
        result_of(model, x=normal(0.3, 0.01))


@pytest.mark.parametrize(
    ("model", "unit", "value"),
    [
        ("t", "K", 296.15),
        ("t - t0", "mK", 3000),
        ("t + d", "°C", 23.1),
        ("t - T", "K", 3),
        ("T", "°C", 20),
        ("(t + t0)/2", "K", 294.65),
    ],
)
def test_celsius_is_a_temperature_or_a_difference_as_the_model_needs(model, unit, value):
    inputs = {
        "t": normal(23, 0.1, "°C"),
        "t0": normal(20, 0, "°C"),
        "d": normal(0.1, 0, "K"),
        "T": normal(293.15, 0, "K"),
    }
    assert result_of(model, {"unit": unit}, **inputs).value == value


def test_angles_may_be_in_degrees():
    result = result_of("sin(e)", e=normal(30, 1, "deg"))
    assert (result.value, result.u) == pytest.approx((0.5, math.cos(math.pi / 6) * math.pi / 180))


def test_long_readings_keep_their_scatter():
    result = result_of("x - 10", x={"readings": [10.00000001, 10.00000003]})
    assert result.statement == "(0.000000020 ± 0.000000020), k = 2"


def test_the_printed_uncertainty_is_never_below_the_capability():
    result = result_of("x", {"minimum_U": 0.0214, "rounding": "nearest"}, x=normal(1, 0.001))
    assert (result.U_text, result.U_budget, result.floor_applied) == ("0.022", 0.002, True)


@pytest.mark.parametrize(
    ("a", "b", "probability"),
    [
        (normal(0, 1), 0, 0.9545),
        ({"readings": [1, 2, 3]}, 0, 2 / math.sqrt(6)),
        (limits(1), 0, 1),
        (limits(1), limits(1), 1 - (1 - 2 / math.sqrt(6)) ** 2),
    ],
)
def test_coverage_probability_is_that_of_this_budget(a, b, probability):
    assert result_of("a + b", a=a, b=b).coverage_probability == pytest.approx(probability, abs=5e-4)


def test_nonlinearity_is_found_without_monte_carlo():
    assert "nonlinear" in codes(result_of("a*b", a=normal(0, 1), b=normal(2, 1)))
    assert "nonlinear" not in codes(result_of("a*b", a=normal(0, 1), b=normal(5, 1)))
    assert "nonlinear" not in codes(result_of("a*b/a", a=normal(3.3, 0.1), b=1.7))


@pytest.mark.parametrize(
    ("value", "verdict"),
    [(0.8, "pass"), (1.0, "conditional-pass"), (1.2, "conditional-fail"), (1.2000001, "fail")],
)
def test_a_value_on_a_limit_is_inside(value, verdict):
    options = {"conformity": {"upper": 1, "rule": "non-binary"}}
    assert result_of("x", options, x=normal(value, 0.1)).conformity.verdict == verdict


@pytest.mark.parametrize("shape", ["rectangular", "triangular", "arcsine"])
@pytest.mark.parametrize("r", [0, 0.7, 1])
def test_monte_carlo_reaches_the_stated_correlation(shape, r):
    options = {"correlations": [["a", "b", r]], "monte_carlo": {"trials": 100_000}}
    result = result_of("a - b", options, a=limits(1, shape), b=limits(1, shape))
    assert result.monte_carlo.u == pytest.approx(result.u, rel=0.01, abs=1e-9)


def test_three_readings_give_students_interval_and_no_variance():
    result = result_of("x", {"monte_carlo": {"trials": 400_000}}, x={"readings": [1, 2, 3]})
    assert result.monte_carlo.high - 2 == pytest.approx(4.303 * result.u, rel=0.02)
    assert "undefined-variance" in codes(result)


def test_simultaneous_readings_are_sampled_together():
    options = {"simultaneous": [["a", "b"]], "coverage": {"p": 0.95}, "monte_carlo": {"trials": 200_000}}
    result = result_of("a - b", options, a={"readings": [1, 2, 3, 4, 5]}, b={"readings": [1, 2.1, 3, 4.2, 5]})
    assert result.monte_carlo.high - result.value == pytest.approx(result.U, rel=0.02)


def test_the_adaptive_run_validates_a_normal_result_and_repeats():
    first, again, other = (
        result_of("x", {"monte_carlo": options}, x=normal(0, 2)).monte_carlo
        for options in ({}, {}, {"seed": 2})
    )
    assert first.validated
    assert first == again
    assert first.high != other.high
