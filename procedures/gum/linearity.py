"""Whether first order is enough, found from a small fixed set of trials.

The model and its tangent plane are evaluated on the same trials, so nearly all of the sampling error cancels
in the comparison of their spreads. Unlike second derivatives this also sees kinks and higher orders.
"""

import math
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache

import numpy as np

from .expression import Call, Name, Node, Number, Product, Steps, Sum, children, names, walk
from .measurement import Measurement
from .propagation import Budget
from .result import BudgetWarning
from .sampling import Sampler, needs_extended_precision, outcomes

THRESHOLD = 0.05
_MOST_SHIFT = 0.3  # of u; a larger one adds about THRESHOLD to the root-mean-square error
_SMALL_SPREAD = 0.01  # relative; higher orders then change u by about its square
_SCREENING_TRIALS = 500
_CONFIRMING_TRIALS = 10_000
_CONFIRMING_BLOCKS = 4
_MOST_KEPT = 32
_SCREENED: dict[Hashable, np.ndarray] = {}


def linearity_warnings(measurement: Measurement, budget: Budget) -> list[BudgetWarning]:
    uncertain = tuple(name for name, entry in measurement.inputs.items() if entry.u)
    if not uncertain or _is_linear(measurement.tree, uncertain):
        return []
    if not budget.correlations.pairs and _is_nearly_linear(measurement):
        return []
    screening = _screening_deviates(measurement, budget, uncertain)
    u, undefined = _spread(measurement, budget, uncertain, [screening])
    if not undefined and abs(u - budget.u) <= THRESHOLD / 5 * budget.u:
        return []
    sampler = Sampler(measurement, budget.correlations, seed=0, student=False)
    blocks = (_mirrored(sampler, uncertain, _CONFIRMING_TRIALS) for _ in range(_CONFIRMING_BLOCKS))
    u, undefined = _spread(measurement, budget, uncertain, blocks)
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


def unknown_phase_warnings(measurement: Measurement, budget: Budget) -> list[BudgetWarning]:
    """The estimate of a ring is 0, where it never lies. So 1 − |Γ|² has the right u about a wrong value."""
    inputs = measurement.inputs
    if not any(first in inputs and inputs[first].u for first, _ in measurement.circles):
        return []
    uncertain = tuple(name for name, entry in inputs.items() if entry.u)
    deviates = dict(zip(uncertain, _screening_deviates(measurement, budget, uncertain), strict=True))
    trials = outcomes(measurement, deviates, extended=False)
    if not np.isfinite(trials).all():
        return []  # the check of linearity reports that
    shift = float(trials.mean())
    if abs(shift) <= max(_MOST_SHIFT * _standard_deviation(trials), 4 * math.ulp(measurement.value)):
        return []
    unit = f" {measurement.unit}".rstrip()
    message = (
        "First order takes an input of unknown phase as zero. With its magnitude, the result differs by about "
        f"{shift:.2g}{unit}. Use the Monte Carlo result."
    )
    return [BudgetWarning("nonlinear", message)]


def _mirrored(sampler: Sampler, uncertain: Sequence[str], count: int) -> np.ndarray:
    """A row for each input. The trials' mirror images remove the chance overlap of even and odd orders."""
    drawn = sampler.deviates(count)
    deviates = np.array([drawn[name] for name in uncertain])
    return np.concatenate((deviates, -deviates), axis=1)


def _screening_deviates(measurement: Measurement, budget: Budget, uncertain: tuple[str, ...]) -> np.ndarray:
    """They depend only on the inputs' shapes, which the budgets of one calibration share."""
    shapes = tuple(measurement.inputs[name].distribution for name in uncertain)
    key = (uncertain, shapes, budget.correlations, tuple(measurement.circles.items()))
    if (deviates := _SCREENED.get(key)) is None:
        if len(_SCREENED) >= _MOST_KEPT:
            _SCREENED.clear()
        sampler = Sampler(measurement, budget.correlations, seed=0, student=False)
        deviates = _SCREENED[key] = _mirrored(sampler, uncertain, _SCREENING_TRIALS)
    return deviates


def _spread(
    measurement: Measurement, budget: Budget, uncertain: Sequence[str], blocks: Iterable[np.ndarray]
) -> tuple[float, bool]:
    """The standard uncertainty with all orders, and whether any trial had no value."""
    components = np.array([budget.components.get(name, 0.0) for name in uncertain])
    extended = needs_extended_precision(measurement, budget.u)
    full, tangent = [], []
    for deviates in blocks:
        tangent.append(components @ deviates)
        full.append(outcomes(measurement, dict(zip(uncertain, deviates, strict=True)), extended=extended))
    exact, linear = np.concatenate(full), np.concatenate(tangent)
    defined = np.isfinite(exact)
    undefined = not defined.all()
    if undefined:
        exact, linear = exact[defined], linear[defined]
    size = float(np.abs(exact).max(initial=0))
    if not size:
        return 0.0, undefined
    spread = size * _standard_deviation(exact / size)
    if not budget.u:
        return spread, undefined
    return spread / (_standard_deviation(linear / budget.u) or 1), undefined


def _standard_deviation(values: np.ndarray) -> float:
    centred = values - values.sum() / len(values)
    return math.sqrt(centred @ centred / len(values))


@lru_cache(maxsize=1024)
def _is_linear(node: Node, uncertain: tuple[str, ...]) -> bool:
    def varies(part: Node) -> bool:
        return any(name in uncertain for name in names(part))

    if isinstance(node, Steps):
        return False  # the trials will tell
    if isinstance(node, Call):
        return not varies(node)
    if isinstance(node, Product):
        signs = [sign for sign, factor in node.factors if varies(factor)]
        if signs not in ([], ["*"]):
            return False
    return all(_is_linear(child, uncertain) for child in children(node))


@lru_cache(maxsize=1024)
def _uses_each_input_once(tree: Node) -> bool:
    """Whether each input appears once, and only in sums and products. No uncertainty can cancel then."""
    nodes = list(walk(tree))
    has_only_arithmetic = not any(isinstance(node, Call | Steps) for node in nodes)
    return has_only_arithmetic and sum(isinstance(node, Name) for node in nodes) == len(names(tree))


def _is_nearly_linear(measurement: Measurement) -> bool:
    """Most models multiply independent factors that are each known closely. Those need no trials."""

    def value_and_u(node: Node) -> tuple[float, float]:
        """u is infinite where the factors of a product are too uncertain."""
        if isinstance(node, Name):
            name = node.text
            return measurement.scaled_values[name], measurement.inputs[name].u * measurement.scales[name]
        if isinstance(node, Number):
            return float(node.value), 0.0
        if isinstance(node, Sum):
            total = u = 0.0
            for sign, term in node.terms:
                value, u_part = value_and_u(term)
                total += value if sign == "+" else -value
                u = math.hypot(u, u_part)
            return total, u
        assert isinstance(node, Product)
        product, relative = 1.0, 0.0
        for sign, factor in node.factors:
            value, u_part = value_and_u(factor)
            if not value:
                return 0.0, math.inf
            product = product * value if sign == "*" else product / value
            relative += u_part / abs(value)
        return product, abs(product) * relative if relative < _SMALL_SPREAD else math.inf

    return _uses_each_input_once(measurement.tree) and math.isfinite(value_and_u(measurement.tree)[1])
