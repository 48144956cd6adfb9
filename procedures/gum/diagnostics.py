"""Warnings that tell a reviewer when the coverage factor is not to be trusted."""

from collections.abc import Iterator

from .coverage import DOMINANCE, coverage_factor, whole_dof
from .propagation import Budget
from .request import Coverage, Request
from .result import BudgetWarning

LOW_DOF = 20


def budget_warnings(
    request: Request, budget: Budget, dominant: list[str], k: float, probability: float
) -> Iterator[BudgetWarning]:
    covers = f"k = {k:.3g} covers about {100 * probability:.1f} %"
    dof = whole_dof(budget.dof)
    if request.coverage.p is None and dof < LOW_DOF and (k == 2 or (k > 2 and probability < 0.945)):
        needed = coverage_factor(Coverage(p=0.9545), budget.dof)
        yield BudgetWarning(
            "low-dof",
            f"With only {dof:g} effective degree{'' if dof == 1 else 's'} of freedom, {covers}. "
            f"Take more readings, or use k = {needed:.2f} from Student's t for 95.45 %.",
        )

    shapes = [budget.inputs[name].distribution for name in dominant]
    if shapes == ["rectangular"]:
        advice = "" if request.coverage.distribution == "rectangular" else " For 95 %, k = 1.65 is enough."
        yield BudgetWarning(
            "dominant-rectangular",
            f"The rectangular input {dominant[0]} dominates: all the rest is under {DOMINANCE} of it. "
            f"The result is nearly rectangular, not normal, and {covers}.{advice}",
        )
    elif shapes == ["arcsine"]:
        yield BudgetWarning(
            "dominant-arcsine",
            f"The U-shaped input {dominant[0]} dominates: all the rest is under {DOMINANCE} of it. "
            f"The result is not normal, and {covers}.",
        )
    if request.coverage.distribution == "rectangular" and shapes != ["rectangular"] and budget.u:
        yield BudgetWarning(
            "not-rectangular",
            f"The coverage factor assumes a rectangular result, but no one rectangular input dominates: "
            f"{covers}.",
        )

    if flat := [name for name, entry in budget.inputs.items() if entry.kind == "A" and not entry.u]:
        yield BudgetWarning(
            "zero-scatter",
            f"The readings of {', '.join(flat)} are all equal, so their Type A uncertainty is zero. "
            "Make sure that the budget holds the resolution of the instrument.",
        )

    for a, b, _ in budget.correlations.stated:
        if {a, b} <= budget.components.keys() and min(budget.inputs[a].dof, budget.inputs[b].dof) < float(
            "inf"
        ):
            yield BudgetWarning(
                "correlated-dof",
                f"{a} and {b} are correlated and have finite degrees of freedom, so the Welch–Satterthwaite "
                "formula does not apply. They count as one term with the fewer degrees of freedom.",
            )
            break
