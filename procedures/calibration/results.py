"""A model with several results, as one request for each and the correlations between them."""

from collections.abc import Collection, Mapping

from procedures.calibration.outcome import Json
from procedures.catalog.declaration import Entry, ModelRequest
from procedures.gum import evaluate_outputs, parse_request
from procedures.gum.equations import needed_equations
from procedures.gum.expression import names
from procedures.gum.model import parse_model


def _has_units(inputs: Mapping[str, Entry], fits: Mapping[str, Entry]) -> bool:
    if any(entry.get("unit") for entry in inputs.values()):
        return True
    return any(fit.get("x_unit") or fit.get("y_unit") for fit in fits.values())


def _coefficients(name: str, fit: Entry) -> set[str]:
    degree = fit["degree"]
    assert isinstance(degree, int)
    return {f"{name}{power}" for power in range(degree + 1)}


def _is_among(input_name: object, used: Collection[str]) -> bool:
    """A part of a complex input, such as `g.re`, goes by the name of the whole."""
    return str(input_name).partition(".")[0] in used


def request_for(whole: ModelRequest, output: str) -> Json:
    """With only the equations and inputs that this output needs, so that it recomputes by itself."""
    equations = needed_equations(parse_model(whole["model"]), output)
    used = {name for _, expression in equations for name in names(expression)}
    all_fits = whole.get("fits", {})
    fits = {}
    for name, fit in all_fits.items():
        if used & _coefficients(name, fit):
            fits[name] = fit
            used |= _coefficients(name, fit)
    inputs = {name: entry for name, entry in whole["inputs"].items() if name in used}
    pairs = [
        pair
        for pair in whole.get("correlations", ())
        if _is_among(pair[0], used) and _is_among(pair[1], used)
    ]
    unit = whole["outputs"][output]
    if unit and _has_units(whole["inputs"], all_fits) and not _has_units(inputs, fits):
        # Otherwise the result's unit would be only a label, and a ratio would not be converted to it.
        inputs = {name: {**entry, "unit": "1"} for name, entry in inputs.items()}
        fits = {name: {**fit, "y_unit": "1"} for name, fit in fits.items()}
    model = "; ".join(f"{name} = {expression.text}" for name, expression in equations)
    request: ModelRequest = {"model": model, "unit": unit, "inputs": inputs}
    if fits:
        request["fits"] = fits
    if pairs:
        request["correlations"] = pairs
    request["coverage"] = whole["coverage"]
    return request


def correlations_of(whole: ModelRequest) -> tuple[tuple[float, ...], ...]:
    """In the order of the outputs. A result without uncertainty correlates with nothing."""
    request = parse_request({key: value for key, value in whole.items() if key != "outputs"})
    matrix = evaluate_outputs(request, whole["outputs"]).correlations
    return tuple(tuple(r or 0.0 for r in row.values()) for row in matrix.values())
