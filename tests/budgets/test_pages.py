import json

import pytest

from labcal.accounts.tokens import create_token
from labcal.budgets import validation
from tests.support.work import text_of

TYPED = {
    "model": "R = V / I",
    "unit": "kohm",
    "monte_carlo": "on",
    "form-TOTAL_FORMS": 2,
    "form-INITIAL_FORMS": 0,
    "form-0-name": "V",
    "form-0-unit": "mV",
    "form-0-value": "0,5 V",
    "form-0-size": "0.3",
    "form-0-kind": "u",
    "form-1-name": "I",
    "form-1-unit": "uA",
    "form-1-value": "250",
    "form-1-size": "0.4",
    "form-1-kind": "U",
    "form-1-factor": "2",
}


@pytest.mark.parametrize(("export", "read"), [("", bytes.decode), ("csv", bytes.decode), ("pdf", text_of)])
def test_the_calculator_shows_and_exports_a_budget(signed_in, technician, export, read):
    assert "(2.0000 ± 0.0040)" in read(
        signed_in(technician).post("/calculator/", {**TYPED, "export": export}).content
    )


def test_the_api_answers_a_request_or_names_the_field(client, technician):
    def post(u):
        request = {"model": "y = x", "inputs": {"x": {"value": 1, "u": u}}}
        headers = {"Authorization": f"Token {create_token(actor=technician, name='test')}"}
        return client.post("/api/v1/budgets/", request, "application/json", headers=headers)

    assert post(0.1).json()["U"] == 0.2
    assert (post(-1).status_code, post(-1).json()["error"]["field"]) == (400, "inputs.x.u")


def test_the_validation_report_holds_and_explains_differences():
    report = validation.validate()
    assert not report["failed"]
    assert "counts the temperature twice" in text_of(validation.report_pdf(report))


def test_validation_fails_on_a_wrong_figure_or_an_unexplained_difference():
    example = json.loads((validation.EXAMPLES / "ohmmeter-verification.json").read_text("utf-8"))
    assert not validation.run_example("", {**example, "difference": ""}).passed
    assert not validation.run_example("", {**example, "expect": {"U": [1.4e-5, 1e-6]}}).passed
