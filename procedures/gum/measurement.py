"""A request's model bound to its inputs and their units."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from . import checks
from .decimals import decimal, working_precision
from .dimensions import LOWEST_TEMPERATURE, DimensionCheck
from .errors import RequestError
from .estimate import estimate
from .expression import Node
from .inputs import Input
from .model import RESERVED, parse_model
from .request import Request
from .result import BudgetWarning
from .sensitivities import partial_derivatives
from .unit_meanings import in_radians, level_warnings, revolution_warnings, revolutions_as_angles
from .units import CELSIUS_ZERO, TEMPERATURE, Unit, UnitError, canonical, parse_unit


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


def bind(request: Request) -> Measurement:
    model = parse_model(request.model)
    _check_names(model.names, request.inputs)
    inputs = {name: request.inputs[name] for name in model.names}
    units = {name: _unit(entry.unit, f"inputs.{name}.unit") for name, entry in request.inputs.items()}
    has_units = any(entry.unit.strip() for entry in request.inputs.values())
    unit = _unit(request.unit, "unit") if has_units else Unit()
    unit_text = canonical(request.unit) if has_units else request.unit.strip()
    tree, warnings = model.tree, []
    if has_units:
        used = [units[name] for name in inputs]
        warnings += revolution_warnings(tree, used, unit) + level_warnings(tree, inputs, units)
        if revolutions_as_angles(tree, [*used, unit]):
            units = {name: in_radians(stated) for name, stated in units.items()}
            unit = in_radians(unit)

    with working_precision():
        factors = {name: decimal(units[name].factor) for name in inputs}
        values = {name: decimal(entry.value) * factors[name] for name, entry in inputs.items()}
        if has_units:
            check = DimensionCheck(inputs, units, values)
            tree = check.resolve(tree, unit, unit_text)
            warnings += _temperature_warnings(check)
        value = float(estimate(tree, values) / decimal(unit.factor))
        scaled_values = {name: float(scaled) for name, scaled in values.items()}
        if not all(map(math.isfinite, (value, *scaled_values.values()))):
            raise RequestError("model", "Overflow: a value is too large to compute.")
        slopes = partial_derivatives(tree, scaled_values, [name for name in inputs if inputs[name].u])
        sensitivities = {
            name: float(Decimal(slope) * factors[name] / decimal(unit.factor))
            for name, slope in slopes.items()
        }

    if unused := [name for name in request.inputs if name not in inputs]:
        message = f"The equation does not use {', '.join(unused)}, which therefore adds no uncertainty."
        warnings.append(BudgetWarning("unused-input", message))
    scales = {name: float(factor) for name, factor in factors.items()}
    return Measurement(
        tree,
        inputs,
        scales,
        scaled_values,
        float(unit.factor),
        unit_text,
        value,
        sensitivities,
        tuple(warnings),
    )


def _check_names(used: tuple[str, ...], inputs: Mapping[str, Input]) -> None:
    for name in inputs:
        if name in RESERVED:
            raise RequestError(
                f"inputs.{name}", f"“{name}” has its own meaning in a model; rename the input."
            )
    for name in used:
        if name not in inputs:
            hint = checks.suggestion(name[:100], [other for other in inputs if other not in used])
            raise RequestError(
                "model", f"The model uses “{name[:100]}”, which is not among the inputs.{hint}"
            )


def _unit(text: str, field: str) -> Unit:
    try:
        unit = parse_unit(text)
    except UnitError as error:
        raise RequestError(field, str(error)) from None
    if unit.offset not in (0, CELSIUS_ZERO):
        raise RequestError(field, "In a model, give temperatures in °C or K.")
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
