import io

import pytest
from django.urls import reverse
from openpyxl import load_workbook
from pypdf import PdfReader

from tests.support.browser import serious_violations

STATEMENT = "(2.0000 ± 0.0040) kΩ, k = 2"
TYPED = {
    "model": "R = V / I",
    "unit": "kohm",
    "distribution": "normal",
    "rounding": "up",
    "names": ["V", "I"],
    "input-V-kind": "standard",
    "input-V-unit": "mV",
    "input-V-value": "0,5 V",
    "input-V-u": "300 µV",
    "input-I-kind": "expanded",
    "input-I-unit": "uA",
    "input-I-value": "250",
    "input-I-U": "0.16 %",
    "input-I-k": "2",
    "input-I-source": "=1+1 <b>",
    "monte_carlo-interval": "symmetric",
}


@pytest.fixture
def post(technician, signed_in):
    client = signed_in(technician)
    return lambda **changes: client.post(reverse("budgets:calculator"), {**TYPED, **changes})


def test_numbers_are_read_as_typed_and_text_stays_text(post):
    page = post().text
    assert STATEMENT in page
    assert "1+1 <b>" not in page


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model": "R = V / (I"}, "The equation ends"),
        ({"model": "R = V + I"}, "Dimensions differ"),
        ({"input-V-u": "-1"}, "V: Must not be negative"),
        ({"input-V-u": "1 A"}, "Cannot convert A to mV"),
        ({"correlations": "V J 0.5"}, "“J” is not among the inputs"),
        ({"k": "2", "p": "95 %"}, "either k or p"),
        ({"model": "R = V / J"}, "Not in the equation"),
    ],
)
def test_a_mistake_is_explained_and_nothing_typed_is_lost(post, changes, message):
    page = post(**changes).text
    assert message in page
    assert 'value="0.16 %"' in page


def test_exports_hold_the_result(post):
    assert STATEMENT in post(action="csv").content.decode("utf-8-sig")
    assert "0.0040" in PdfReader(io.BytesIO(post(action="pdf").content)).pages[0].extract_text()
    cells = [cell for row in load_workbook(io.BytesIO(post(action="xlsx").content)).active for cell in row]
    assert [cell.data_type for cell in cells if cell.value == "=1+1 <b>"] == ["s"]


def test_a_budget_is_built_in_the_browser(browse, technician):
    page = browse(technician)
    page.goto(reverse("budgets:calculator"))
    page.fill("[name=model]", "R_x = V / I * sqrt(1 + delta_1^2)")
    page.fill("[name=unit]", "Ω")
    page.click("text=List the inputs of the equation")
    for name, kind, typed in (
        ("V", "readings", {"unit": "V", "readings": "5.007\n4.994\n5.005\n4.990\n4.999"}),
        ("I", "rectangular", {"unit": "mA", "value": "19.66", "half_width": "0.1 %"}),
        ("delta_1", "exact", {"value": "0"}),
    ):
        page.select_option(f"[name=input-{name}-kind]", kind)
        for field, text in typed.items():
            page.fill(f"[name=input-{name}-{field}]", text)
    assert page.is_hidden("[name=input-V-value]")
    page.select_option("[name=rule]", "non-binary")
    page.fill("[name=upper]", "0.2545 kΩ")
    page.click("summary:text('Monte Carlo')")
    page.check("[name=monte_carlo-wanted]")
    page.click("button.primary")
    assert page.inner_text(".statement") == "(254.27 ± 0.44) Ω, k = 2"
    assert page.is_visible("text=Conditional pass")
    assert page.is_visible(".monte-carlo svg")
    assert not serious_violations(page)


def test_tolerance_limits_without_a_decision_rule_ask_for_one(signed_in, technician):
    page = signed_in(technician).post(reverse("budgets:calculator"), {**TYPED, "upper": "2.1"})
    assert page.context["result"] is None
    assert "Choose a decision rule" in page.context["calculator"].model.errors["rule"][0]
