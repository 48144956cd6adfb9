"""From a point's inputs to its budget, its floor in the accredited scope, and its verdict."""

from collections.abc import Sequence
from dataclasses import replace

from procedures.calibration import results, terms
from procedures.calibration.budget_warnings import covers_enough, without_settled_warnings
from procedures.calibration.outcome import Alternative, Budget, FurtherBudget, Input, Json
from procedures.calibration.plan import Point, SetUp
from procedures.catalog.declaration import POINT_UNIT, Further, Measurement, Model, ModelRequest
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
    """The names that a line of the scope may have for this point.

    A measurement with a quantity of its own has only that name: an AC-DC difference is not an AC voltage.
    """
    alternating = at.frequency is not None
    quantity = measurement.quantity(at.unit, alternating)
    if measurement.quantity is not electrical_quantity or not at.function:
        return {quantity}
    usual = usual_function(at.unit, alternating=alternating)
    if usual and usual.name != at.function:
        return {at.function}  # one of the laboratory's own functions
    return {at.function, quantity}


def _capability(
    register: Register, point: Point, measurement: Measurement, result: Result
) -> Capability | None:
    at = point.at
    level = at.level or Quantity(decimal(result.value), at.unit)
    if at.direction is None and measurement.result_unit == POINT_UNIT:
        at = replace(at, direction=Direction.SOURCE)  # an item that has a value counts as a source
    names = _names_in_the_scope(at, measurement)
    return capability(register.scope, register.day, names, at, level, measurement.unit_at(at.unit))


def _is_in_scope(register: Register, floor: Capability | None) -> bool | None:
    """None while the laboratory declares no accredited scope."""
    if not register.scope:
        return None
    return floor is not None


def _k_decides_verdict(set_up: SetUp, budget: Budget) -> bool:
    """Whether the k of a rectangular result (EA-4/02, S9) is right for this budget, and gives another verdict."""
    decision = budget.result.conformity
    if decision is None or decision.verdict == "pass" or decision.rule == "simple":
        return False  # a smaller U changes nothing
    if set_up.coverage not in ("k-2", "t-95"):
        return False
    request = parse_request({**budget.request, "coverage": COVERAGES["rectangular-95"]})
    result = evaluate(request)
    assert result.conformity
    is_rectangular = any(warning.code == "dominant-rectangular" for warning in result.warnings)
    return is_rectangular and covers_enough(request, result) and result.conformity.verdict != decision.verdict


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
    if _k_decides_verdict(set_up, budget):
        problems.append(Cause.K_DECIDES_VERDICT.of())
    return tuple(problems)


def _completed(
    set_up: SetUp, point: Point, inputs: Sequence[Input], request: ModelRequest, unit: str
) -> ModelRequest:
    """A model's request with the further terms, the sources in words, and the calibration's coverage."""
    further = list(terms.further_terms(set_up.further_terms, point.at, inputs, unit))
    result_name = next(iter(request.get("outputs", ())), "")
    equation, rows = terms.with_terms(request["model"], request["inputs"], inputs, further, unit, result_name)
    completed: ModelRequest = {
        **request,
        "model": equation,
        "inputs": rows,
        "coverage": COVERAGES[set_up.coverage],
    }
    if fits := request.get("fits"):
        completed["fits"] = {
            name: {**fit, "source": terms.source_in_words(fit, inputs)} for name, fit in fits.items()
        }
    return completed


def evaluated(request: Json) -> Result:
    """The engine's result, with the warnings that a calibration shows."""
    parsed = parse_request(request)
    return without_settled_warnings(parsed, evaluate(parsed))


def _with_floor(request: Json, result: Result, floor: Capability | None) -> tuple[Json, Result]:
    if floor is None:
        return request, result
    least = floor.at_coverage_factor(result.k)
    request = {**request, "minimum_U": least}
    if least > result.U:
        result = evaluated(request)
    return request, result


def _further_budget(register: Register, point: Point, declared: Further, request: Json) -> FurtherBudget:
    """In the scope, a further result is a quantity of its own, and its value is the level."""
    result = evaluated(request)
    level = Quantity(decimal(result.value), declared.unit)
    at = replace(point.at, direction=point.at.direction or Direction.SOURCE)
    floor = capability(register.scope, register.day, {declared.label}, at, level, declared.unit)
    request, result = _with_floor(request, result, floor)
    return FurtherBudget(
        declared, request, result, _is_in_scope(register, floor), floor.line if floor else ""
    )


def budget_of(
    set_up: SetUp, register: Register, point: Point, inputs: Sequence[Input]
) -> tuple[Budget, tuple[Problem, ...]]:
    """Raises RequestError or Unresolved where the inputs make no budget."""
    measurement = set_up.procedure.measurement(point.measurement)
    unit = measurement.unit_at(point.at.unit)
    model = build_model(
        measurement, {field_input.field.name: field_input.value for field_input in inputs}, unit
    )
    whole = _completed(set_up, point, inputs, model.request, unit)
    request: Json = whole
    further: tuple[FurtherBudget, ...] = ()
    if "outputs" in whole:
        main_name, *further_names = whole["outputs"]
        declared = {result.name: result for result in measurement.further}
        request = results.request_for(whole, main_name)
        further = tuple(
            _further_budget(register, point, declared[name], results.request_for(whole, name))
            for name in further_names
        )
    limits = _limits(point, model)
    if set_up.decision_rule and limits:
        lower, upper = limits
        # Whoever redoes the decision from the certificate has only the printed figures.
        conformity = {"rule": set_up.decision_rule, "lower": lower, "upper": upper, "figures": "printed"}
        request = {**request, "conformity": conformity}
    result = evaluated(request)
    floor = _capability(register, point, measurement, result)
    alternative = None
    if model.alternative:
        label, other_model = model.alternative
        other_request = _completed(set_up, point, inputs, other_model, unit)
        alternative = Alternative(label, *_with_floor(other_request, evaluated(other_request), floor))
    request, result = _with_floor(request, result, floor)
    budget = Budget(
        request=request,
        result=result,
        warnings=tuple(BudgetWarning(code, message) for code, message in model.warnings),
        limits=limits,
        applied=model.applied,
        in_scope=_is_in_scope(register, floor),
        capability=floor.line if floor else "",
        further=further,
        correlations=results.correlations_of(whole) if further else (),
        alternative=alternative,
    )
    return budget, _problems(set_up, model, budget)
