"""A request's model bound to its inputs and their units."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from . import checks
from .decimals import decimal, working_precision
from .dimensions import LOWEST_TEMPERATURE, DimensionCheck, agrees_at_any_values
from .equations import needed_equations, tree_of
from .errors import RequestError
from .estimate import estimate
from .expression import Call, Node, Steps, names
from .inputs import Input
from .levels import level_warnings
from .model import RESERVED, Model, parse_model
from .request import Request
from .result import BudgetWarning
from .revolutions import counts_as_angle, in_radians
from .sensitivities import partial_derivatives
from .units import CELSIUS_ZERO, TEMPERATURE, Rotation, Unit, UnitError, canonical, compatible, parse_unit

_GIVES_AN_ANGLE = ("arg", "asin", "acos", "atan", "atan2")


@dataclass(frozen=True)
class Measurement:
    """`tree` takes and gives coherent SI units: an input times its scale in, the result times `scale` out."""

    tree: Node
    inputs: Mapping[str, Input]  # in the model's order, so that neither names nor listing order matter
    scales: Mapping[str, float]
    scaled_values: Mapping[str, float]
    scale: float
    unit: str
    value: float
    sensitivities: Mapping[str, float]  # in the result's unit per the input's unit
    warnings: tuple[BudgetWarning, ...]
    circles: Mapping[tuple[str, ...], str] = field(default_factory=dict)  # as in the request


def bind(request: Request) -> Measurement:
    """The model's last equation."""
    result = parse_model(request.model).measurand
    [measurement], warnings = _bind(request, {result: request.unit}, "unit")
    return replace(measurement, warnings=(*measurement.warnings, *warnings)) if warnings else measurement


def bind_outputs(
    request: Request, outputs: Mapping[str, str]
) -> tuple[list[Measurement], list[BudgetWarning]]:
    """One for each output, and the warnings that concern them all."""
    return _bind(request, outputs, "")


def _bind(
    request: Request, outputs: Mapping[str, str], unit_field: str
) -> tuple[list[Measurement], list[BudgetWarning]]:
    model = parse_model(request.model)
    inputs = request.real_inputs
    _check_names(model, request)
    units = {name: _unit(entry.unit, f"inputs.{name}.unit") for name, entry in inputs.items()}
    has_units = any(entry.unit.strip() for entry in inputs.values())
    fields = {name: unit_field or f"outputs.{name}" for name in outputs}
    trees = {name: tree_of(model, name, request.complex_inputs) for name in outputs}
    result_units = {
        name: _unit(text, fields[name]) if has_units or _is_an_angle_in(trees[name], text) else Unit()
        for name, text in outputs.items()
    }

    warnings: list[BudgetWarning] = []
    if any(unit.revolutions for unit in (*units.values(), *result_units.values())):
        as_angle, warnings = counts_as_angle(trees, units, result_units)
        if as_angle:
            units = {name: in_radians(unit) for name, unit in units.items()}
            result_units = {name: in_radians(unit) for name, unit in result_units.items()}

    measurements = []
    for name, text in outputs.items():
        unit_text = canonical(text) if has_units else text.strip()
        try:
            measurement = _measurement(
                request, trees[name], units if has_units else None, result_units[name], unit_text
            )
        except RequestError as error:
            path = fields[name] if error.field == "unit" else error.field
            raise RequestError(path, error.message) from None
        measurements.append(measurement)
    return measurements, warnings + _unused(model, request, outputs, measurements)


def _is_an_angle_in(tree: Node, unit_text: str) -> bool:
    """Such a result is in radians whatever its inputs are in, so “deg” cannot be only its label."""
    result = tree.result if isinstance(tree, Steps) else tree
    if not (isinstance(result, Call) and result.function in _GIVES_AN_ANGLE and compatible(unit_text, "rad")):
        return False
    return parse_unit(unit_text).rotation is Rotation.ANGLE


def _measurement(
    request: Request, tree: Node, units: Mapping[str, Unit] | None, unit: Unit, unit_text: str
) -> Measurement:
    """Without `units`, no input has one."""
    inputs = {name: request.real_inputs[name] for name in names(tree)}
    warnings = []
    with working_precision():
        factors = {name: units[name].decimal_factor if units else Decimal(1) for name in inputs}
        values = {name: decimal(entry.value) * factors[name] for name, entry in inputs.items()}
        if units:
            warnings += level_warnings(tree, inputs, units)
            stated = tuple((name, entry.unit) for name, entry in inputs.items())
            if not agrees_at_any_values(tree, stated, unit_text):
                check = DimensionCheck(inputs, units, values)
                tree = check.resolve(tree, unit, unit_text)
                warnings += _temperature_warnings(check)
        value = float(estimate(tree, values) / unit.decimal_factor)
        scaled_values = {name: float(scaled) for name, scaled in values.items()}
        if not all(map(math.isfinite, (value, *scaled_values.values()))):
            raise RequestError("model", "Overflow: a value is too large to compute.")
        slopes = partial_derivatives(tree, scaled_values, [name for name in inputs if inputs[name].u])
        sensitivities = dict(slopes)
        for name, slope in slopes.items():
            if factors[name] != unit.decimal_factor:
                sensitivities[name] = float(Decimal(slope) * factors[name] / unit.decimal_factor)
    return Measurement(
        tree=tree,
        inputs=inputs,
        scales={name: float(factor) for name, factor in factors.items()},
        scaled_values=scaled_values,
        scale=float(unit.decimal_factor),
        unit=unit_text,
        value=value,
        sensitivities=sensitivities,
        warnings=tuple(warnings),
        circles=request.circles,
    )


def _check_names(model: Model, request: Request) -> None:
    given = [*request.real_inputs, *request.complex_inputs]
    for name in given:
        if name in RESERVED:
            raise RequestError(
                f"inputs.{name}", f"“{name}” has its own meaning in a model; rename the input."
            )
    if len(model.equations) > 1:
        for name, _ in model.equations:
            if name in given:
                raise RequestError(
                    f"inputs.{name}", f"“{name}” is both an input and the result of an equation."
                )
    for name in model.names:
        if name not in given:
            hint = checks.suggestion(name[:100], [other for other in given if other not in model.names])
            raise RequestError(
                "model", f"The model uses “{name[:100]}”, which is not among the inputs.{hint}"
            )


def _unused(
    model: Model, request: Request, outputs: Iterable[str], measurements: list[Measurement]
) -> list[BudgetWarning]:
    used = {name for measurement in measurements for name in measurement.inputs}
    unused = [name for name in request.inputs if name not in used]
    unused += [name for name, entry in request.complex_inputs.items() if used.isdisjoint(entry.parts(name))]
    unused += [f"the fit {name}" for name in request.fits if used.isdisjoint(request.coefficients_of(name))]
    warnings = []
    if unused:
        message = f"The equation does not use {', '.join(unused)}, which therefore adds no uncertainty."
        warnings.append(BudgetWarning("unused-input", message))
    if len(model.equations) > 1:
        needed = {name for output in outputs for name, _ in needed_equations(model, output)}
        if idle := [name for name, _ in model.equations if name not in needed]:
            message = f"No result needs {', '.join(idle)}. To get it, name it as an output."
            warnings.append(BudgetWarning("unused-equation", message))
    return warnings


def _unit(text: str, path: str) -> Unit:
    try:
        unit = parse_unit(text)
    except UnitError as error:
        raise RequestError(path, str(error)) from None
    if unit.offset not in (0, CELSIUS_ZERO):
        raise RequestError(path, "In a model, give temperatures in °C or K.")
    return unit


def _temperature_warnings(check: DimensionCheck) -> list[BudgetWarning]:
    messages = []
    if check.changed_scale and sum(check.units[name].dimension == TEMPERATURE for name in check.inputs) > 1:
        messages.append(
            "The equation mixes °C and K, so 273.15 K was allowed for. Values in °C were read as"
            f" temperatures; values in K as temperatures from {LOWEST_TEMPERATURE} K up, and as differences"
            " below that."
        )
    if check.multiplied_celsius:
        messages.append(
            "A value in °C is multiplied as it stands, counted from 0 °C. If the equation needs the "
            "thermodynamic temperature, give it in K."
        )
    return [BudgetWarning("temperature-scale", message) for message in messages]
