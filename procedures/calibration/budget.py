"""From a point's inputs to its budget, its floor in the accredited scope, and its verdict."""

from collections.abc import Sequence
from dataclasses import replace

from procedures.calibration import terms
from procedures.calibration.outcome import Budget, Input, Json
from procedures.calibration.plan import Point, SetUp
from procedures.catalog.declaration import POINT_UNIT, Measurement, Model
from procedures.catalog.parts import electrical_quantity
from procedures.gum import BudgetWarning, Result, evaluate, parse_request
from procedures.gum.decimals import decimal
from procedures.problems import Cause, Problem
from procedures.references.capability import Capability, capability
from procedures.references.functions import Direction, usual_function
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity
from procedures.references.register import Register
from procedures.requests import build_model

COVERAGES: dict[str, dict[str, float | str]] = {
    "k-2": {"k": 2},
    "k-3": {"k": 3},
    "t-95": {"p": 0.9545},
    "t-99": {"p": 0.99},
    "rectangular-95": {"p": 0.95, "distribution": "rectangular"},
    "rectangular-99": {"p": 0.99, "distribution": "rectangular"},
}


def _limits(point: Point, model: Model) -> tuple[float | None, float | None] | None:
    """Limits that were typed for the point come before the specification's."""
    if point.lower is None and point.upper is None:
        return model.limits
    lower, upper = (None if limit is None else float(limit) for limit in (point.lower, point.upper))
    return lower, upper


def _names_in_the_scope(at: OperatingPoint, measurement: Measurement) -> set[str]:
    """A measurement with a quantity of its own goes by that alone: an AC-DC difference is no AC voltage."""
    alternating = at.frequency is not None
    quantity, usual = (
        measurement.quantity(at.unit, alternating),
        usual_function(at.unit, alternating=alternating),
    )
    if measurement.quantity is not electrical_quantity or not at.function:
        return {quantity}
    return {at.function} if usual and usual.name != at.function else {at.function, quantity}


def _capability(
    register: Register, point: Point, measurement: Measurement, result: Result
) -> Capability | None:
    at = point.at
    level = at.level or Quantity(decimal(result.value), at.unit)
    if (
        at.direction is None and measurement.result_unit == POINT_UNIT
    ):  # the item has a value, as a source has
        at = replace(at, direction=Direction.SOURCE)
    return capability(
        register.scope,
        register.day,
        _names_in_the_scope(at, measurement),
        at,
        level,
        measurement.unit_at(at.unit),
    )


def _problems(set_up: SetUp, model: Model, budget: Budget) -> tuple[Problem, ...]:
    problems = [Cause.UNFIT.of(reason=reason) for reason in model.unfit]
    if budget.result.statement is None:
        problems.append(Cause.ZERO_UNCERTAINTY.of())
    if set_up.decision_rule and budget.limits is None:
        cause = Cause.VERIFICATION_NEEDS_LIMITS if set_up.is_verification else Cause.POINT_WITHOUT_LIMITS
        problems.append(cause.of())
    return tuple(problems)


def budget_of(
    set_up: SetUp, register: Register, point: Point, inputs: Sequence[Input]
) -> tuple[Budget, tuple[Problem, ...]]:
    """Raises RequestError or Unresolved where the inputs make no budget."""
    measurement = set_up.procedure.measurement(point.measurement)
    unit = measurement.unit_at(point.at.unit)
    model = build_model(measurement, {stated.field.name: stated.value for stated in inputs}, unit)
    further = list(terms.further_terms(set_up.further_terms, point.at, inputs, unit))
    equation, rows = terms.with_terms(model.request["model"], model.request["inputs"], inputs, further, unit)
    request: Json = {
        **model.request,
        "model": equation,
        "inputs": rows,
        "coverage": COVERAGES[set_up.coverage],
    }
    limits = _limits(point, model)
    if set_up.decision_rule and limits:
        # Whoever redoes the decision from the certificate has only the printed figures.
        conformity = {
            "rule": set_up.decision_rule,
            "lower": limits[0],
            "upper": limits[1],
            "figures": "printed",
        }
        request = {**request, "conformity": conformity}
    result = evaluate(parse_request(request))
    floor = _capability(register, point, measurement, result)
    if floor:
        least = floor.at_coverage_factor(result.k)
        request = {**request, "minimum_U": least}
        if least > result.U:
            result = evaluate(parse_request(request))
    budget = Budget(
        request,
        result,
        tuple(BudgetWarning(*warning) for warning in model.warnings),
        limits,
        model.applied,
        in_scope=floor is not None if register.scope else None,
        capability=floor.line if floor else "",
    )
    return budget, _problems(set_up, model, budget)
