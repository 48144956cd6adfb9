"""Fits, several results and complex inputs in the calculator and on the command line."""

import io
import json

import pytest
from django.core.management import call_command
from django.urls import reverse
from pypdf import PdfReader

from labcal.budgets.figures import degrees_of_freedom
from procedures.requests import evaluate_request
from procedures.validation import curves_and_outputs
from tests.support.browser import serious_violations

ROWS = [("1", "3.3"), ("2", "5.6"), ("3", "7.1"), ("4", "9.3"), ("5", "10.7"), ("6", "12.1")]
FIT = {"columns": "x y", "degree": "1", "u_y": "0.5", "from_y": "10.5 ± 0.5"}
FOUND_X = "(4.91 ± 0.65), k = 2"
IMPEDANCE = {
    "model": "Z = V/I; R = re(Z); X = im(Z)",
    "outputs": "R kohm; X kΩ",
    "distribution": "normal",
    "rounding": "up",
    "names": ["V", "I"],
    "input-V-kind": "polar",
    "input-V-unit": "V",
    "input-V-magnitude": "2",
    "input-V-u_magnitude": "20 mV",
    "input-V-phase": "60",
    "input-V-u_phase": "0",
    "input-I-kind": "cartesian",
    "input-I-unit": "mA",
    "input-I-re": "1",
    "input-I-u_re": "0",
    "input-I-im": "0",
    "input-I-u_im": "0",
    "monte_carlo-interval": "symmetric",
}


def pasted(separator="\t", mark=".", rows=ROWS):
    return "\r\n".join(separator.join(cell.replace(".", mark) for cell in row) for row in rows)


@pytest.fixture
def staff(technician, signed_in):
    return signed_in(technician)


@pytest.fixture
def fit(staff):
    return lambda **changes: staff.post(reverse("budgets:fit"), {**FIT, "points": pasted(), **changes})


@pytest.mark.parametrize(
    "changes",
    [
        {"points": pasted("\t", ",") + "\r\n\r\n"},
        {"points": pasted(";", ",")},
        {"points": pasted(",")},
        {"points": pasted("  ")},
        {"points": "Load\t<b>Output</b>\n" + pasted()},
        {"points": pasted(rows=[(*row, "0.5") for row in ROWS]), "columns": "x y u_y", "u_y": ""},
        {"points": pasted(rows=[(x, "0", y, "0.5") for x, y in ROWS]), "columns": "x u_x y u_y", "u_y": ""},
    ],
)
def test_points_are_read_as_spreadsheets_copy_them(fit, changes):
    page = fit(**changes).text
    assert FOUND_X in page
    assert "<b>Output" not in page


@pytest.mark.parametrize(
    ("changes", "field", "message"),
    [
        ({"points": pasted() + "\n7\tOL"}, "points", "Line 7, y:"),
        ({"points": "1\tOL\n" + pasted()}, "points", "Line 1, y:"),
        ({"points": pasted() + "\n\t13"}, "points", "Line 7, x: Enter a number"),
        ({"points": pasted() + "\n7\t8\t9"}, "points", "Line 7 does not have the 2 columns"),
        ({"points": pasted(rows=[(*row, "1") for row in ROWS]), "columns": "x y u_y"}, "u_y", "in one place"),
        ({"degree": "6"}, "points", "Too few points"),
        ({"u_y": "-1"}, "u_y", "negative"),
        ({"at": "3\nthree"}, "at", "Line 2"),
        ({"degree": "0"}, "from_y", "no one x"),
        ({"k": "2", "p": "95 %"}, "p", "either k or p"),
    ],
)
def test_a_mistake_is_shown_at_its_field_and_nothing_is_lost(fit, changes, field, message):
    response = fit(**changes)
    assert message in response.context["form"].errors[field][0]
    assert "10.7" in response.text


def test_a_fit_is_exported_in_each_format(fit):
    assert FOUND_X in fit(action="csv").content.decode("utf-8-sig")
    assert "4.91" in PdfReader(io.BytesIO(fit(action="pdf").content)).pages[0].extract_text()
    assert evaluate_request(json.loads(fit(action="json").content)).from_y["x1"].u == pytest.approx(
        0.322, abs=1e-3
    )


def test_several_results_of_complex_inputs_are_shown_and_exported(staff):
    for action in ("calculate", "csv"):
        text = staff.post(reverse("budgets:calculator"), {**IMPEDANCE, "action": action}).content.decode()
        assert "(1.000 ± 0.020) kΩ" in text
        assert "(1.732 ± 0.035) kΩ" in text
        assert "Correlations" in text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"outputs": "R kΩ; unit"}, "Or several results: No equation of the model gives “unit”"),
        ({"outputs": "R kΩ; R Ω"}, "listed twice"),
        ({"outputs": "R kohn"}, "R: "),
        ({"outputs": "Z Ω"}, "“Z” is complex"),
        ({"input-V-u_phase": "-1"}, "u of the phase: V: Must not be negative"),
        ({"input-V-kind": "ring", "outputs": "R kΩ", "correlations": "V.re I.re 0.5"}, "phase is unknown"),
    ],
)
def test_a_mistake_with_several_results_is_explained(staff, changes, message):
    assert message in staff.post(reverse("budgets:calculator"), {**IMPEDANCE, **changes}).text


@pytest.mark.parametrize(
    ("example", "lines"),
    [
        (0, ["Output X", "Result: (219.85 ± 0.60) Ω, k = 2", "r(R, X) = −0.591"]),
        (2, ["b1: 0.002183, u = 0.0006679", "t30 at x = 30: −0.14938", "Warning (extrapolation)"]),
    ],
)
def test_the_command_prints_them_for_people(tmp_path, capsys, example, lines):
    (path := tmp_path / "request.json").write_text(json.dumps(curves_and_outputs.EXAMPLES[example].request))
    call_command("budget", path)
    printed = capsys.readouterr().out
    assert [line for line in lines if line not in printed] == []


def test_many_degrees_of_freedom_are_not_spelt_out():
    assert [degrees_of_freedom(dof) for dof in (16.75, 310.4, 4.4e8, None)] == ["16.8", "310", "> 1000", "∞"]


def test_a_curve_is_fitted_in_the_browser(browse, technician):
    page = browse(technician)
    page.goto(reverse("budgets:calculator"))
    page.click("text=Fit a curve")
    page.fill("[name=points]", "Load\tOutput\n" + pasted())
    for field in ("u_y", "from_y"):
        page.fill(f"[name={field}]", FIT[field])
    page.click("button.primary")
    assert page.is_visible(f"text={FOUND_X}")
    assert page.locator(".fit-plot svg polygon").count() == 2
    assert not serious_violations(page)
