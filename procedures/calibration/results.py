"""A model with several results, as one request for each and the correlations between them."""

from collections.abc import Mapping
from typing import Any

from procedures.calibration.outcome import Json
from procedures.gum import evaluate_outputs, parse_request
from procedures.gum.equations import needed_equations
from procedures.gum.expression import names
from procedures.gum.model import parse_model


def _has_units(request: Mapping[str, Any]) -> bool:
    units = [entry.get("unit") for entry in request["inputs"].values()]
    units += [points.get(key) for points in request.get("fits", {}).values() for key in ("x_unit", "y_unit")]
    return any(units)


def request_for(whole: Mapping[str, Any], output: str) -> Json:
    """With only the equations and inputs that this output needs, so that it recomputes by itself."""
    equations = needed_equations(parse_model(whole["model"]), output)
    used = {name for _, expression in equations for name in names(expression)}
    fits = {}
    for name, points in whole.get("fits", {}).items():
        coefficients = {f"{name}{power}" for power in range(points["degree"] + 1)}
        if used & coefficients:
            fits[name] = points
            used |= coefficients
    pairs = [
        pair
        for pair in whole.get("correlations", ())
        if {name.partition(".")[0] for name in pair[:2]} <= used
    ]
    unit = whole["outputs"][output]
    inputs = {name: entry for name, entry in whole["inputs"].items() if name in used}
    if unit and _has_units(whole) and not _has_units({"inputs": inputs, "fits": fits}):
        # Otherwise the result's unit would be only a label, and a ratio would not be converted to it.
        inputs = {name: {**entry, "unit": "1"} for name, entry in inputs.items()}
        fits = {name: {**points, "y_unit": "1"} for name, points in fits.items()}
    return {
        "model": "; ".join(f"{name} = {expression.text}" for name, expression in equations),
        "unit": unit,
        "inputs": inputs,
        **({"fits": fits} if fits else {}),
        **({"correlations": pairs} if pairs else {}),
        "coverage": whole["coverage"],
    }


def correlations_of(whole: Mapping[str, Any]) -> tuple[tuple[float, ...], ...]:
    """In the order of the outputs. A result without uncertainty correlates with nothing."""
    request = parse_request({key: value for key, value in whole.items() if key != "outputs"})
    matrix = evaluate_outputs(request, whole["outputs"]).correlations
    return tuple(tuple(r or 0.0 for r in row.values()) for row in matrix.values())
