import json
from contextlib import nullcontext
from dataclasses import replace

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from pypdf import PdfReader

from labcal.budgets import validation
from labcal.budgets.management.commands import validate
from procedures.validation import EXAMPLES, Figure

REQUEST = '{"model": "y = x", "unit": "Ω", "inputs": {"x": {"value": 1, "u": 0.1}}}'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_budget_reads_any_unicode_encoding(tmp_path, capsys, encoding):
    (path := tmp_path / "request.json").write_text(REQUEST, encoding)
    call_command("budget", path)
    assert "Result: (1.00 ± 0.20) Ω, k = 2" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("text", "field"),
    [
        (REQUEST.replace("0.1", "NaN"), "inputs.x.u"),
        (REQUEST.replace('"u"', '"value"'), "inputs.x.value"),
        ("y = x", "request"),
        ("[" * 5000, "request"),
    ],
    ids=["nan", "duplicate", "not-json", "deep"],
)
def test_a_refused_file_does_not_stop_the_others(tmp_path, capsys, text, field):
    (bad := tmp_path / "bad.json").write_text(text, "utf-8")
    (good := tmp_path / "good.json").write_text(REQUEST, "utf-8")
    with pytest.raises(CommandError) as stop:
        call_command("budget", bad, good, "--json")
    first, second = map(json.loads, capsys.readouterr().out.splitlines())
    assert (stop.value.returncode, first["error"]["field"], second["U"]) == (2, field, 0.2)


def test_validate_reports_a_failure_and_exits_non_zero(tmp_path, monkeypatch):
    monkeypatch.setattr(validation, "EXAMPLES", [replace(EXAMPLES[0], figures=(Figure("u", "35"),))])
    with pytest.raises(CommandError, match="1 of 1"):
        call_command("validate", output=tmp_path / "report.pdf", points=0)
    assert "Failed: 1 of 1" in PdfReader(tmp_path / "report.pdf").pages[0].extract_text()


@pytest.mark.parametrize("passed", [True, False])
def test_validate_reports_the_simulated_laboratory(tmp_path, monkeypatch, passed):
    finding = {"subject": "Shunts", "seen": "17 of 20", "expected": "95 %", "passed": passed}
    monkeypatch.setattr(validation, "EXAMPLES", EXAMPLES[:1])
    monkeypatch.setattr(validate, "simulate", lambda points, seed: [finding])
    with nullcontext() if passed else pytest.raises(CommandError, match="1 of 1 findings"):
        call_command("validate", output=tmp_path / "report.pdf")
    text = " ".join(page.extract_text() for page in PdfReader(tmp_path / "report.pdf").pages)
    assert "17 of 20" in text
    assert ("all 1 findings are as expected" in text) == passed


def test_the_manager_sees_the_validation(manager, signed_in):
    assert f"Passed: all {len(EXAMPLES)}" in signed_in(manager).get(reverse("budgets:validation")).text
