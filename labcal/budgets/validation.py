"""The software validation report: the laboratory's evidence for ISO/IEC 17025 7.11."""

import platform
from importlib import metadata
from typing import Any

from django.utils import timezone

from procedures.validation import EXAMPLES, run

_PACKAGES = ("labcal", "GTC", "numpy", "scipy", "pint")
_NAMES = {
    "value": "Value",
    "dof": "Degrees of freedom",
    "statement": "Result",
    "monte_carlo.u": "Monte Carlo u",
    "monte_carlo.low": "Monte Carlo low end",
    "monte_carlo.high": "Monte Carlo high end",
    "conformity.p_conform": "Probability of conformity",
}


def validation_report() -> dict[str, Any]:
    outcomes = [run(example) for example in EXAMPLES]
    return {
        "title": "Software validation",
        "run_at": timezone.now(),
        "versions": [*((name, _version(name)) for name in _PACKAGES), ("Python", platform.python_version())],
        "system": platform.platform(),
        "examples": [
            (
                outcome,
                [
                    (_NAMES.get(c.figure.path, c.figure.path), c, _text(c.computed))
                    for c in outcome.comparisons
                ],
            )
            for outcome in outcomes
        ],
        "failures": [outcome for outcome in outcomes if not outcome.passed],
    }


def _text(computed: float | str) -> str:
    return f"{computed:.9g}" if isinstance(computed, float) else str(computed)


def _version(package: str) -> str:
    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "(run from source)"
