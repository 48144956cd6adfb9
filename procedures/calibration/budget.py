"""From a point's inputs to its budget, its floor in the accredited scope, and its verdict."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from procedures.calibration import results, terms
from procedures.calibration.outcome import Alternative, Budget, FurtherBudget, Input, Json
from procedures.calibration.plan import Point, SetUp
from procedures.catalog.declaration import POINT_UNIT, Further, Measurement, Model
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
    for further in budget.further:
        if further.result.statement is None:
            problems.append(Cause.FURTHER_WITHOUT_U.of(label=further.declared.label))
    if set_up.decision_rule and budget.limits is None:
        cause = Cause.VERIFICATION_NEEDS_LIMITS if set_up.is_verification else Cause.POINT_WITHOUT_LIMITS
        problems.append(cause.of())
    return tuple(problems)


def _completed(
    set_up: SetUp, point: Point, inputs: Sequence[Input], request: Mapping[str, Any], unit: str
) -> dict[str, Any]:
    """A model's request with the further terms, the sources in words, and the calibration's coverage."""
    further = list(terms.further_terms(set_up.further_terms, point.at, inputs, unit))
    result = next(iter(request.get("outputs", ())), "")
    equation, rows = terms.with_terms(request["model"], request["inputs"], inputs, further, unit, result)
    completed = {**request, "model": equation, "inputs": rows, "coverage": COVERAGES[set_up.coverage]}
    if fits := request.get("fits"):
        completed["fits"] = {
            name: {**points, "source": terms.source_in_words(points, inputs)} for name, points in fits.items()
        }
    return completed


def evaluated(request: Json) -> Result:
    result = evaluate(parse_request(request))
    # The register gives a correction in the point's unit, so one in dBm would look like a second level.
    kept = tuple(warning for warning in result.warnings if warning.code != "level-arithmetic")
    return result if kept == result.warnings else replace(result, warnings=kept)


def _with_floor(request: Json, result: Result, floor: Capability | None) -> tuple[Json, Result]:
    if floor is None:
        return request, result
    least = floor.at_coverage_factor(result.k)
    request = {**request, "minimum_U": least}
    return request, evaluated(request) if least > result.U else result


def _further_budget(register: Register, point: Point, declared: Further, request: Json) -> FurtherBudget:
    """The scope holds it as a quantity of its own, at its own value."""
    result = evaluated(request)
    level = Quantity(decimal(result.value), declared.unit)
    at = replace(point.at, direction=point.at.direction or Direction.SOURCE)
    floor = capability(register.scope, register.day, {declared.label}, at, level, declared.unit)
    in_scope = floor is not None if register.scope else None
    return FurtherBudget(
        declared, *_with_floor(request, result, floor), in_scope, floor.line if floor else ""
    )


def budget_of(
    set_up: SetUp, register: Register, point: Point, inputs: Sequence[Input]
) -> tuple[Budget, tuple[Problem, ...]]:
    """Raises RequestError or Unresolved where the inputs make no budget."""
    measurement = set_up.procedure.measurement(point.measurement)
    unit = measurement.unit_at(point.at.unit)
    model = build_model(measurement, {stated.field.name: stated.value for stated in inputs}, unit)
    whole = _completed(set_up, point, inputs, model.request, unit)
    request: Json = whole
    further: tuple[FurtherBudget, ...] = ()
    if "outputs" in whole:
        own, *others = whole["outputs"]
        declared = {result.name: result for result in measurement.further}
        request = results.request_for(whole, own)
        further = tuple(
            _further_budget(register, point, declared[name], results.request_for(whole, name))
            for name in others
        )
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
    result = evaluated(request)
    floor = _capability(register, point, measurement, result)
    alternative = None
    if model.alternative:
        label, other = model.alternative
        other = _completed(set_up, point, inputs, other, unit)
        alternative = Alternative(label, *_with_floor(other, evaluated(other), floor))
    budget = Budget(
        *_with_floor(request, result, floor),
        tuple(BudgetWarning(*warning) for warning in model.warnings),
        limits,
        model.applied,
        in_scope=floor is not None if register.scope else None,
        capability=floor.line if floor else "",
        further=further,
        correlations=results.correlations_of(whole) if further else (),
        alternative=alternative,
    )
    return budget, _problems(set_up, model, budget)
