"""Coverage factors (GUM G.3), and the probability that an interval really covers."""

import math

import numpy as np
from scipy import special

from .distributions import cumulative, quantile
from .inputs import DIVISORS
from .propagation import Budget
from .request import Coverage

# EA-4/02 S9.14: inputs set the shape of the result when all the rest is under this part of them.
DOMINANCE = 0.3
_GRID = (np.arange(200) + 0.5) / 200


def whole_dof(dof: float) -> float:
    """Truncated as GUM G.4.1 asks, except that 3.9999999 is 4, and that a value under 1 stays."""
    return dof if dof < 1 or dof > 1e15 else math.floor(dof + 1e-6)


def coverage_factor(coverage: Coverage, dof: float) -> float:
    if coverage.p is None:
        return coverage.k or 2.0
    if coverage.distribution == "rectangular":
        return coverage.p * DIVISORS["rectangular"]
    tail = (1 - coverage.p) / 2
    return -float(special.ndtri(tail) if math.isinf(dof) else special.stdtrit(whole_dof(dof), tail))


def dominant_inputs(budget: Budget) -> list[str]:
    """The one or two inputs with limits, if any, that set the shape of the result."""
    largest = budget.largest_first()
    correlated = {name for a, b, _ in budget.correlations.among(largest) for name in (a, b)}
    for count, name in enumerate(largest[:2], start=1):
        if budget.inputs[name].distribution not in DIVISORS or name in correlated:
            break
        leading = largest[:count]
        threshold = DOMINANCE * math.hypot(*(budget.components[other] for other in leading))
        rest = math.hypot(*(budget.components[other] for other in largest[count:]))
        # Without correlations, floats settle all but the closest calls.
        if not correlated and rest > 1.001 * threshold:
            continue
        if budget.without(leading).u < threshold:
            return leading
    return []


def coverage_probability(budget: Budget, dominant: list[str], k: float) -> float:
    """The probability inside ±k·u: from Student's t, or from the shape of the dominant inputs."""
    if not dominant:
        dof = whole_dof(budget.dof)
        return 1 - 2 * float(special.ndtr(-k) if math.isinf(dof) else special.stdtr(dof, -k))
    rest = budget.without(dominant)
    others = rest.u / budget.u * quantile("normal", _GRID, rest.dof)
    sizes = [abs(budget.components[name]) / budget.u for name in dominant]
    shapes = [budget.inputs[name].distribution for name in dominant]
    if len(dominant) == 2:
        others = np.add.outer(others, sizes[1] * quantile(shapes[1], _GRID))
    return 2 * float(cumulative(shapes[0], (k - others) / sizes[0]).mean()) - 1
