"""Whether first order is enough, found from a small fixed set of trials.

The model and its tangent plane are evaluated on the same trials, so nearly all of the sampling error cancels
in the comparison of their spreads. Unlike second derivatives this also sees kinks and higher orders.
"""

import math
from collections.abc import Collection

import numpy as np

from .expression import Call, Node, Product, children, names
from .measurement import Measurement
from .propagation import Budget
from .result import BudgetWarning
from .sampling import BLOCK, Sampler, needs_extended_precision, outcomes

THRESHOLD = 0.05
_SCREENING_TRIALS = 500
_CONFIRMING_BLOCKS = 4


def linearity_warnings(measurement: Measurement, budget: Budget) -> list[BudgetWarning]:
    if _is_linear(measurement.tree, {name for name, entry in measurement.inputs.items() if entry.u}):
        return []
    sampler = Sampler(measurement, budget.correlations, seed=0, student=False)
    extended = needs_extended_precision(measurement, budget.u)
    u, undefined = _spread(measurement, budget, sampler, [_SCREENING_TRIALS], extended)
    if not undefined and abs(u - budget.u) <= THRESHOLD / 5 * budget.u:
        return []
    u, undefined = _spread(measurement, budget, sampler, [BLOCK] * _CONFIRMING_BLOCKS, extended)
    warnings = []
    if undefined:
        message = (
            "The equation is not defined for some values that the inputs may take within their uncertainty."
        )
        warnings.append(BudgetWarning("domain", message))
    # Where an uncertainty truly cancels, as in a·b/a, the trials still scatter by the rounding of floats.
    if abs(u - budget.u) > max(THRESHOLD * budget.u, 4 * math.ulp(measurement.value)):
        unit = f" {measurement.unit}".rstrip()
        message = (
            f"The equation is not linear over the spread of its inputs: first order gives "
            f"u = {budget.u:.3g}{unit}, but the full equation about {u:.3g}{unit}. "
            "Use the Monte Carlo result."
        )
        warnings.append(BudgetWarning("nonlinear", message))
    return warnings


def _spread(
    measurement: Measurement, budget: Budget, sampler: Sampler, blocks: list[int], extended: bool
) -> tuple[float, bool]:
    """The standard uncertainty with all orders, and whether any trial had no value."""
    full, tangent = [], []
    for count in blocks:
        # Each trial with its mirror image, which removes the chance overlap of even and odd orders.
        deviates = {name: np.concatenate((row, -row)) for name, row in sampler.deviates(count).items()}
        tangent.append(
            sum((c * deviates[name] for name, c in budget.components.items()), np.zeros(2 * count))
        )
        full.append(outcomes(measurement, deviates, extended=extended))
    exact, linear = np.concatenate(full), np.concatenate(tangent)
    defined = np.isfinite(exact)
    if undefined := not defined.all():
        exact, linear = exact[defined], linear[defined]
    if not (size := float(np.abs(exact).max(initial=0))):
        return 0.0, undefined
    spread = size * float((exact / size).std())
    if not budget.u:
        return spread, undefined
    return spread / (float((linear / budget.u).std()) or 1), undefined


def _is_linear(node: Node, uncertain: Collection[str]) -> bool:
    def varies(part: Node) -> bool:
        return any(name in uncertain for name in names(part))

    if isinstance(node, Call):
        return not varies(node)
    if isinstance(node, Product):
        signs = [sign for sign, factor in node.factors if varies(factor)]
        if signs not in ([], ["*"]):
            return False
    return all(_is_linear(child, uncertain) for child in children(node))
