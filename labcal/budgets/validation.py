"""Runs the examples that ship with the package, as evidence for ISO/IEC 17025 7.11."""

import json
import platform
from dataclasses import dataclass, field
from decimal import Decimal
from importlib import metadata
from pathlib import Path
from typing import Any

from django.utils import timezone

from labcal.common.pdf import render_pdf
from procedures.gum import RequestError
from procedures.requests import evaluate_request

EXAMPLES = Path(__file__).parent / "examples"
PUBLISHED_PATHS = {
    "mc_u": "monte_carlo.u",
    "mc_low": "monte_carlo.low",
    "mc_high": "monte_carlo.high",
    "mc_interval": "monte_carlo.interval",
    "p_conform": "conformity.p_conform",
}


@dataclass
class Outcome:
    name: str
    source: str
    rows: list[dict[str, Any]] = field(default_factory=list)
    difference: str = ""  # why a published figure differs

    @property
    def passed(self) -> bool:
        return all(row["holds"] for row in self.rows)

    def add(self, figure: str, expected: Any, computed: Any, holds: bool, published: Any = None) -> None:
        shown = [f"{x:.11g}" if isinstance(x, float) else x for x in (published, expected, computed)]
        self.rows.append({"figure": figure, "cells": shown, "holds": holds})


def _at(result: Any, path: str) -> Any:
    for key in path.split("."):
        result = result.get(key) if isinstance(result, dict) else None
    return result


def _agrees(computed: Any, expected: Any, tolerance: float) -> bool:
    if isinstance(computed, float | int) and isinstance(expected, float | int):
        return abs(computed - expected) <= tolerance
    return "".join(str(computed).replace("−", "-").split()) == "".join(str(expected).split())


def _half_last_digit(figure: Any) -> float:
    return 0 if isinstance(figure, str) else 0.5 * 10.0 ** int(Decimal(str(figure)).as_tuple().exponent)


def run_example(name: str, example: dict[str, Any]) -> Outcome:
    outcome = Outcome(name, example["source"], difference=example.get("difference", ""))
    try:
        result, refusal = evaluate_request(example["request"]).to_json(), ""
    except RequestError as error:
        result, refusal = {}, str(error)
    if refusal or "refused" in example:
        named = example.get("refused")
        outcome.add("refusal", named, refusal, bool(named and named in refusal))
        return outcome
    published = {
        PUBLISHED_PATHS.get(key, key): figure for key, figure in example.get("published", {}).items()
    }
    for path in {**example["expect"], **published}:
        computed, wanted = _at(result, path), example["expect"].get(path)
        expected, tolerance = wanted if isinstance(wanted, list) else (wanted, 0)
        holds = path not in example["expect"] or _agrees(computed, expected, tolerance)
        if path in published and not outcome.difference:
            holds = holds and _agrees(
                computed, published[path], max(tolerance, _half_last_digit(published[path]))
            )
        outcome.add(path, expected, computed, holds, published.get(path))
    codes = {warning["code"] for warning in result["warnings"]}
    for key, due in (("warns", True), ("no_warns", False)):
        for code in example.get(key, []):
            outcome.add(f"warning {code}", due, code in codes, due == (code in codes))
    return outcome


def validate() -> dict[str, Any]:
    outcomes = [
        run_example(path.stem, json.loads(path.read_text("utf-8")))
        for path in sorted(EXAMPLES.glob("*.json"))
    ]
    installed = {one.name.lower(): one.version for one in metadata.distributions() if one.name}
    versions = {
        name: installed.get(name.lower(), "not installed")
        for name in ("labcal", "GTC", "NumPy", "SciPy", "Pint")
    }
    return {
        "outcomes": outcomes,
        "failed": [one.name for one in outcomes if not one.passed],
        "versions": {**versions, "Python": platform.python_version()},
        "at": timezone.now(),
    }


def report_pdf(report: dict[str, Any]) -> bytes:
    return render_pdf("budgets/validation_report.html", report, "document")
