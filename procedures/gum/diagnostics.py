"""Warnings that tell a reviewer when the coverage factor is not to be trusted."""

import math
from collections.abc import Iterator

from .coverage import DOMINANCE, coverage_factor, whole_dof
from .propagation import Budget
from .request import Coverage, Request
from .result import BudgetWarning

LOW_DOF = 20
ABOUT_95 = 0.945  # from here on, a probability rounds to 95 %


def _covers(k: float, probability: float) -> str:
    if probability > 0.999:
        return f"k = {k:.3g} covers over 99.9 %"
    return f"k = {k:.3g} covers about {100 * probability:.1f} %"


def _dominates(budget: Budget, name: str) -> str:
    subject = budget.inputs[name].called(name)
    return f"{subject} dominates: all the others together are less than {DOMINANCE} times as large."


def _dof_warnings(
    coverage: Coverage, budget: Budget, k: float, probability: float
) -> Iterator[BudgetWarning]:
    dof = whole_dof(budget.dof)
    if coverage.p is not None or dof >= LOW_DOF:
        return
    if k == 2 or (k > 2 and probability < ABOUT_95):
        degrees = "degree" if dof == 1 else "degrees"
        needed = coverage_factor(Coverage(p=0.9545), budget.dof)
        yield BudgetWarning(
            "low-dof",
            f"With only {dof:g} effective {degrees} of freedom, {_covers(k, probability)}. "
            f"Take more readings, or use k = {needed:.2f} from Student's t for 95.45 %.",
        )


def _shape_warnings(
    coverage: Coverage, budget: Budget, dominant: list[str], k: float, probability: float
) -> Iterator[BudgetWarning]:
    covers = _covers(k, probability)
    shapes = [budget.inputs[name].distribution for name in dominant]
    if shapes == ["rectangular"]:
        message = (
            f"The rectangular input {_dominates(budget, dominant[0])} "
            f"The result is nearly rectangular, not normal, and {covers}."
        )
        if coverage.distribution != "rectangular" and probability >= ABOUT_95:
            message += " For 95 %, k = 1.65 is enough."
        yield BudgetWarning("dominant-rectangular", message)
    elif shapes == ["arcsine"]:
        yield BudgetWarning(
            "dominant-arcsine",
            f"The U-shaped input {_dominates(budget, dominant[0])} The result is not normal, and {covers}.",
        )
    if coverage.distribution == "rectangular" and shapes != ["rectangular"] and budget.u:
        yield BudgetWarning(
            "not-rectangular",
            f"The coverage factor assumes a rectangular result, but no single rectangular input dominates: {covers}.",
        )


def _scatter_warnings(budget: Budget) -> Iterator[BudgetWarning]:
    without_scatter = [
        entry.called(name) for name, entry in budget.inputs.items() if entry.kind == "A" and not entry.u
    ]
    if without_scatter:
        yield BudgetWarning(
            "zero-scatter",
            f"The readings of {', '.join(without_scatter)} are all equal, so their Type A uncertainty is zero. "
            "Make sure that the budget includes the resolution of the instrument.",
        )


def _correlation_warnings(budget: Budget) -> Iterator[BudgetWarning]:
    for a, b, _ in budget.correlations.stated:
        both_contribute = a in budget.components and b in budget.components
        if both_contribute and min(budget.inputs[a].dof, budget.inputs[b].dof) < math.inf:
            pair = " and ".join(budget.inputs[name].called(name) for name in (a, b))
            yield BudgetWarning(
                "correlated-dof",
                f"{pair} are correlated and have finite degrees of freedom, so the Welch–Satterthwaite "
                "formula does not apply. They count as one term with the fewer degrees of freedom.",
            )
            return


def budget_warnings(
    request: Request, budget: Budget, dominant: list[str], k: float, probability: float
) -> Iterator[BudgetWarning]:
    yield from _dof_warnings(request.coverage, budget, k, probability)
    yield from _shape_warnings(request.coverage, budget, dominant, k, probability)
    yield from _scatter_warnings(budget)
    yield from _correlation_warnings(budget)
