"""From a request to its result."""

import math
from collections.abc import Iterable
from dataclasses import replace

from . import rounding
from .conformity import decide
from .correlations import resolve_correlations
from .coverage import coverage_factor, coverage_probability, dominant_inputs
from .diagnostics import budget_warnings
from .errors import RequestError
from .fits import FitRequest, evaluate_fit, fit_warnings
from .linearity import linearity_warnings, unknown_phase_warnings
from .measurement import Measurement, bind
from .monte_carlo import Simulation, simulate
from .propagation import Budget, propagate
from .request import Conformity, Request
from .result import BudgetWarning, ConformityResult, Result, Row
from .result_json import FitJson
from .units import canonical


def evaluate(request: Request) -> Result:
    """The result of the model's last equation."""
    measurement = bind(request)
    budget = propagate(measurement, resolve_correlations(request))
    simulation = None
    if request.monte_carlo:
        simulation = simulate(measurement, budget, request.monte_carlo, request.coverage)
    result = result_of(request, measurement, budget, request.real_inputs, simulation)
    fits, warnings = embedded_fits(request)
    if not fits:
        return result
    return replace(result, fits=fits).with_warnings(*warnings)


def embedded_fits(request: Request) -> tuple[dict[str, FitJson] | None, list[BudgetWarning]]:
    """The results of the fits whose coefficients are inputs of the model, and the fits' warnings."""
    fits = {name: evaluate_fit(FitRequest(data)).to_json() for name, data in request.fits.items()}
    return fits or None, [warning for curve in request.curves.values() for warning in fit_warnings(curve)]


def result_of(
    request: Request,
    measurement: Measurement,
    budget: Budget,
    rows: Iterable[str],
    simulation: Simulation | None,
) -> Result:
    """`rows` names the inputs that its budget lists."""
    k = coverage_factor(request.coverage, budget.dof)
    U_budget = k * budget.u
    U = max(U_budget, request.minimum_U or 0.0)
    if not math.isfinite(abs(measurement.value) + U):
        raise RequestError("coverage", "Overflow: the expanded uncertainty is too large to compute.")
    dominant = dominant_inputs(budget)
    probability = coverage_probability(budget, dominant, k)
    warnings = [
        *measurement.warnings,
        *budget_warnings(request, budget, dominant, k, probability),
        *linearity_warnings(measurement, budget),
        *unknown_phase_warnings(measurement, budget),
    ]

    monte_carlo = None
    if simulation:
        monte_carlo, simulation_warnings = simulation
        warnings += simulation_warnings
    rounded = rounding.round_result(measurement.value, U, request.rounding, request.minimum_U) if U else None
    decision = _decision(request.conformity, measurement.value, U, k, rounded) if request.conformity else None
    if decision and decision.accept_lower is None and decision.accept_upper is None:
        message = "The uncertainty is so large beside the tolerance that no value can pass under this rule."
        warnings.append(BudgetWarning("no-acceptance-zone", message))

    return Result(
        model=request.model,
        unit=measurement.unit,
        value=measurement.value,
        u=budget.u,
        dof=budget.dof,
        k=k,
        U=U,
        U_budget=U_budget,
        floor_applied=U_budget < U,
        coverage_probability=probability,
        statement=rounding.statement(rounded, measurement.unit, k) if rounded else None,
        value_text=rounded.value if rounded else None,
        U_text=rounded.U if rounded else None,
        k_text=rounding.k_text(k) if rounded else None,
        rows=tuple(_row(name, request, measurement, budget) for name in rows),
        correlations=budget.correlations.pairs,
        warnings=tuple(warnings),
        monte_carlo=monte_carlo,
        conformity=decision,
    )


def _decision(
    conformity: Conformity, value: float, U: float, k: float, rounded: rounding.Rounded | None
) -> ConformityResult:
    """The risks always come from the unrounded figures."""
    decision = decide(conformity, value, U, k)
    if conformity.figures == "unrounded" or rounded is None:
        return decision
    printed = decide(conformity, float(rounded.value), float(rounded.U), k)
    return replace(
        decision,
        verdict=printed.verdict,
        accept_lower=printed.accept_lower,
        accept_upper=printed.accept_upper,
    )


def _row(name: str, request: Request, measurement: Measurement, budget: Budget) -> Row:
    entry = request.real_inputs[name]
    distribution = entry.distribution
    for parts, form in request.circles.items():
        if name in parts:
            distribution = form
    return Row(
        name=name,
        label=entry.label,
        source=entry.source,
        kind=entry.kind,
        unit=canonical(entry.unit),
        value=entry.value,
        u=entry.u,
        half_width=entry.half_width,
        distribution="exact" if entry.kind == "exact" else distribution,
        dof=entry.dof,
        sensitivity=measurement.sensitivities.get(name, 0.0),
        contribution=abs(budget.components.get(name, 0.0)),
        share=budget.shares.get(name, 0.0),
    )
