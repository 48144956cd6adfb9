"""Each file in cases/ holds a request and what its result must be.

`expect` maps a dotted path to an exact value or to [number, absolute tolerance]; `warns` and `no_warns` list
warning codes; `refused` is text that the refusal must hold.
"""

import json
from functools import reduce
from pathlib import Path

import pytest

from procedures.gum import RequestError
from procedures.requests import evaluate_request

CASES = {
    path.stem: json.loads(path.read_text("utf-8"))
    for path in sorted((Path(__file__).parent / "cases").glob("*.json"))
}


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "expect" in case])
def test_result_is_as_expected(name):
    case = CASES[name]
    result = json.loads(json.dumps(evaluate_request(case["request"]).to_json(), allow_nan=False))
    for path, expected in case["expect"].items():
        computed = reduce(dict.__getitem__, path.split("."), result)
        if isinstance(expected, list):
            assert computed == pytest.approx(expected[0], rel=0, abs=expected[1]), path
        else:
            assert computed == expected, path
    codes = {warning["code"] for warning in result["warnings"]}
    assert codes >= set(case.get("warns", []))
    assert not codes & set(case.get("no_warns", []))


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if "refused" in case])
def test_bad_request_is_refused_by_name(name):
    with pytest.raises(RequestError, match=CASES[name]["refused"]):
        evaluate_request(CASES[name]["request"])


def test_a_model_that_does_not_depend_on_its_input_has_no_uncertainty():
    result = evaluate_request({"model": "y = x**0", "inputs": {"x": {"value": 2, "u": 0.1}}})
    assert (result.value, result.u) == (1, 0)
