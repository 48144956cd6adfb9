from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from json import dumps

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from procedures.gum import RequestError
from procedures.requests import evaluate_request

seeded = settings(derandomize=True, deadline=None, max_examples=40, database=None)
values, spreads = st.floats(1, 100), st.floats(0.001, 0.05)
PIECES = [
    *"+-*/^(),= ",
    "**",
    "a",
    "b",
    "pi",
    "sqrt(",
    "log(",
    "exp(",
    "atan2(",
    "abs(",
    "0",
    "9e307",
    "1.5",
    "__x",
    ".",
    "[",
]


def ohms_law(v, i, u, names="VI", scale=1, unit="V"):
    inputs = {
        names[0]: {"value": v * scale, "u": u * scale, "unit": unit},
        names[1]: {"value": i, "u": u, "unit": "mA"},
    }
    return {"model": f"R = {names[0]} / {names[1]}", "unit": "kΩ", "inputs": inputs}


@seeded
@given(values, values, spreads)
def test_rescaling_reordering_and_renaming_change_nothing(v, i, u):
    plain, other = evaluate_request(ohms_law(v, i, u)), ohms_law(v, i, u, ("lambda", "e"), 1000, "mV")
    changed = evaluate_request({**other, "inputs": dict(reversed(other["inputs"].items()))})
    assert (changed.value, changed.u) == pytest.approx((plain.value, plain.u), rel=1e-12)


@seeded
@given(
    values, spreads, spreads, st.sampled_from(["rectangular", "triangular", "arcsine"]), st.floats(-0.7, 0.7)
)
def test_a_linear_model_agrees_with_monte_carlo(value, u, limit, shape, r):
    inputs = {"a": {"value": value, "u": u}, "b": {"value": 0, "distribution": shape, "half_width": limit}}
    result = evaluate_request(
        {
            "model": "y = 2*a - b",
            "inputs": inputs,
            "correlations": [["a", "b", r]],
            "monte_carlo": {"trials": 100_000},
        }
    )
    assert result.monte_carlo.u == pytest.approx(result.u, rel=0.015)
    assert result.monte_carlo.mean == pytest.approx(result.value, abs=0.02 * result.u)


def test_threads_and_a_repeated_seed_give_the_serial_results():
    requests = [{**ohms_law(n, 3, 0.01), "monte_carlo": {"trials": 2000, "seed": n}} for n in range(1, 60)]
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(evaluate_request, requests)) == list(map(evaluate_request, requests))


@settings(seeded, max_examples=1500)
@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join) | st.text(max_size=20))
def test_any_text_gives_a_finite_result_or_a_refusal(text):
    with suppress(RequestError):
        result = evaluate_request(
            {"model": f"y = a + b + {text}", "inputs": {"a": {"value": 2, "u": 0.1}, "b": 0}}
        )
        assert dumps(result.to_json(), allow_nan=False)


@pytest.mark.parametrize(
    "text", ["a / 0", "sqrt(-a)", "exp(1e5 * a)", "(" * 500 + "a" + ")" * 500, "__import__(a)"]
)
def test_a_model_that_cannot_be_evaluated_is_refused(text):
    with pytest.raises(RequestError, match="model"):
        evaluate_request({"model": f"y = {text}", "inputs": {"a": {"value": 2, "u": 0.1}}})
