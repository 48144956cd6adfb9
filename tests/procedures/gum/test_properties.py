import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from procedures.gum import Input, MonteCarlo, Request, RequestError, evaluate, parse_request

seeded = settings(derandomize=True, deadline=None, database=None, max_examples=25)
sizes = st.floats(0.1, 10)
shapes = st.sampled_from(["rectangular", "triangular", "arcsine"])


@seeded
@given(sizes, sizes, st.sampled_from([("mV", 1e3), ("kV", 1e-3), ("uV", 1e6)]))
def test_units_order_and_names_change_nothing(volts, amperes, prefixed):
    unit, scale = prefixed
    current, trials = Input.from_limits(amperes, 0.01, unit="A"), MonteCarlo(1000)
    first = evaluate(
        Request("V/I", {"V": Input(volts, 0.01, unit="V"), "I": current}, "Ω", monte_carlo=trials)
    )
    inputs = {"lambda": current, "δ": Input(volts * scale, 0.01 * scale, unit=unit)}
    second = evaluate(Request("δ/lambda", inputs, "ohm", monte_carlo=trials))
    assert (first.value, first.u, first.monte_carlo.low) == pytest.approx(
        (second.value, second.u, second.monte_carlo.low), rel=1e-12
    )


@seeded
@given(sizes, sizes, shapes, st.floats(-0.8, 0.8))
def test_a_linear_model_agrees_with_monte_carlo(gain, width, shape, r):
    inputs = {"a": Input(1, 1), "b": Input.from_limits(2, width, shape)}
    result = evaluate(
        Request(f"{gain}*a - b", inputs, correlations=[("a", "b", r)], monte_carlo=MonteCarlo(50_000))
    )
    assert result.monte_carlo.u == pytest.approx(result.u, rel=0.02)


def test_threads_give_the_serial_results():
    requests = [
        Request(
            "a*b", {"a": Input(n, 0.1, unit="mV"), "b": Input(2, 0.1)}, "V", monte_carlo=MonteCarlo(2000, n)
        )
        for n in range(40)
    ]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(evaluate, requests)) == [evaluate(request) for request in requests]


expressions = st.recursive(
    st.sampled_from(["a", "b", "a", "b", "0", "2", "0.5", "pi", "1e300", "1e-300"]),
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from([*"+-*/^"]), inner)
        | st.builds("atan2({},{})".format, inner, inner)
        | st.builds(
            "{}({})".format,
            st.sampled_from(["-", "sqrt", "exp", "log", "log10", "tan", "asin", "acos", "abs"]),
            inner,
        )
    ),
    max_leaves=5,
)
numbers = st.sampled_from([0, 1, -1, 0.3, 700, 1e-300, 1e200])
units = st.sampled_from(["", "", "", "", "mV", "°C", "K", "dB"])
inputs = st.fixed_dictionaries({"value": numbers, "u": numbers.map(abs), "unit": units})
options = st.sampled_from(
    [
        {},
        {"monte_carlo": {"trials": 200, "histogram": True}},
        {"conformity": {"lower": 0, "upper": 1, "rule": "method-6", "in_tolerance_probability": 0.9}},
    ]
)


@settings(seeded, max_examples=400)
@given(expressions | st.text("ab12.e+-*/^(),= ²_"), inputs, inputs, units, options)
def test_any_model_gives_strict_json_or_a_refusal(model, a, b, unit, extra):
    try:
        result = evaluate(parse_request({"model": model, "inputs": {"a": a, "b": b}, "unit": unit, **extra}))
    except RequestError as error:
        assert error.field
    else:
        assert json.loads(json.dumps(result.to_json(), allow_nan=False))["U"] >= 0
