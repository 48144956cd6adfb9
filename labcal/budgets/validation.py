"""The software validation report: the laboratory's evidence for ISO/IEC 17025 7.11."""

import json
import os
import platform
import subprocess
import sys
import tempfile
from datetime import datetime
from importlib import metadata
from typing import TypedDict

from django.utils import timezone

from procedures.validation import EXAMPLES, Outcome, run
from procedures.validation.runner import Comparison

_PACKAGES = ("labcal", "GTC", "numpy", "scipy", "pint")
_NAMES = {
    "value": "Value",
    "chi2": "χ²",
    "dof": "Degrees of freedom",
    "statement": "Result",
    "monte_carlo.u": "Monte Carlo u",
    "monte_carlo.low": "Monte Carlo low end",
    "monte_carlo.high": "Monte Carlo high end",
    "conformity.p_conform": "Probability of conformity",
}


class Report(TypedDict):
    title: str
    run_at: datetime
    versions: list[tuple[str, str]]
    system: str
    examples: list[tuple[Outcome, list[tuple[str, Comparison, str]]]]  # each with its rows
    failures: list[Outcome]


def _rows(outcome: Outcome) -> list[tuple[str, Comparison, str]]:
    """For each published figure: its name, the comparison, and the computed value as text."""
    return [
        (_name(comparison.figure.path), comparison, _text(comparison.computed))
        for comparison in outcome.comparisons
    ]


def validation_report() -> Report:
    outcomes = [run(example) for example in EXAMPLES]
    return {
        "title": "Software validation",
        "run_at": timezone.now(),
        "versions": [*((name, _version(name)) for name in _PACKAGES), ("Python", platform.python_version())],
        "system": platform.platform(),
        "examples": [(outcome, _rows(outcome)) for outcome in outcomes],
        "failures": [outcome for outcome in outcomes if not outcome.passed],
    }


class Finding(TypedDict):
    subject: str
    seen: str
    expected: str
    passed: bool


class SimulationError(Exception):
    """The simulated laboratory did not run to its end."""


def simulate(points: int, seed: int) -> list[Finding]:
    """In a process and a database of its own, so that nothing simulated can reach a real laboratory's records."""
    command = [sys.executable, "-P", "-m", "labcal", "simulate", f"--points={points}", f"--seed={seed}"]
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("LABCAL_")}
    with tempfile.TemporaryDirectory() as folder:
        variables = {**inherited, "LABCAL_DATA_DIR": folder, "DATABASE_URL": ""}
        process = subprocess.run(command, env=variables, capture_output=True, text=True)
    if process.returncode:
        raise SimulationError(f"The simulated laboratory stopped:\n{process.stderr[-2000:]}")
    return json.loads(process.stdout.splitlines()[-1])


def _name(path: str) -> str:
    """What the figure at this path of a result is called."""
    match path.split("."):
        case ["outputs" | "coefficients" | "at" | "from_y", name, "value"]:
            return name
        case ["outputs" | "coefficients" | "at" | "from_y", name, *part]:
            return f"{_name('.'.join(part))}({name})"
        case ["output_correlations", first, second]:
            return f"r({first}, {second})"
        case ["monte_carlo", "output_correlations", first, second]:
            return f"Monte Carlo r({first}, {second})"
    return _NAMES.get(path, path)


def _text(computed: float | str) -> str:
    return f"{computed:.12g}" if isinstance(computed, float) else str(computed)


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "(run from source)"
