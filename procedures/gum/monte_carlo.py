"""Propagation of distributions (JCGM 101): the trials, the adaptive procedure and the validation."""

import math
from collections.abc import Callable

import numpy as np

from . import limits
from .coverage import coverage_factor
from .errors import RequestError
from .expression import walk
from .measurement import Measurement
from .propagation import Budget
from .request import Coverage, MonteCarlo
from .result import BudgetWarning, Histogram, MonteCarloResult
from .rounding import significant
from .sampling import BLOCK, Sampler, needs_extended_precision, outcomes

HISTOGRAM_BINS = 60
_MIN_BATCHES = 10  # the standard allows two, whose scatter can be small by luck


def simulate(
    measurement: Measurement, budget: Budget, options: MonteCarlo, coverage: Coverage
) -> tuple[MonteCarloResult, list[BudgetWarning]]:
    sampler = Sampler(measurement, budget.correlations, options.seed, student=True)
    extended = needs_extended_precision(measurement, budget.u)
    heavy_tailed = [name for name, (_, dof) in sampler.shapes.items() if dof <= 2]

    def fill(out: np.ndarray) -> None:
        for start in range(0, len(out), BLOCK):
            block = out[start : start + BLOCK]
            block[:] = outcomes(measurement, sampler.deviates(len(block)), extended=extended)
            if not np.abs(block).max() < 1e150:
                raise RequestError(
                    "monte_carlo",
                    "The model has no finite value for some values that the inputs may take (a domain error, "
                    "a division by zero or an overflow), so the distributions cannot be propagated.",
                )

    most = min(limits.MAX_TRIALS, limits.MONTE_CARLO_WORK // sum(1 for _ in walk(measurement.tree)))
    if options.trials is None:
        trials, stable = _adaptive(fill, most, options, budget.u if heavy_tailed else None)
    elif options.trials > most:
        raise RequestError("monte_carlo.trials", f"For a model of this size the limit is {most} trials.")
    else:
        trials, stable = np.empty(options.trials), options.trials * (1 - options.p) >= 499
        fill(trials)

    trials.sort()
    mean, u, low, high = _summary(trials, options)
    # Section 8: the first-order interval for the same probability, whatever k the request reports.
    half = budget.u * coverage_factor(Coverage(p=options.p, distribution=coverage.distribution), budget.dof)
    tolerance = _tolerance(budget.u or u, options.digits)
    value = measurement.value
    result = MonteCarloResult(
        mean=value + mean,
        u=u,
        u_defined=not heavy_tailed,
        low=value + low,
        high=value + high,
        validated=max(abs(low + half), abs(high - half)) <= tolerance,
        trials=len(trials),
        seed=options.seed,
        p=options.p,
        interval=options.interval,
        first_order_low=value - half,
        first_order_high=value + half,
        tolerance=tolerance,
        histogram=_histogram(trials, min(low, -half), max(high, half), value) if options.histogram else None,
    )
    return result, _warnings(sampler, heavy_tailed, stable, len(trials))


def _adaptive(
    fill: Callable[[np.ndarray], None], most: int, options: MonteCarlo, fixed_u: float | None
) -> tuple[np.ndarray, bool]:
    """Section 7.9, aiming at a fifth of the tolerance as 8.2 advises; stable means within the whole of it.

    With `fixed_u` the mean and variance may not exist, so only the interval has to settle.
    """
    size = max(math.ceil(round(100 / (1 - options.p), 6)), BLOCK)
    if most < 2 * size:
        raise RequestError(
            "monte_carlo.trials", f"Give a number of trials, up to {most}, for this model and p."
        )
    trials = np.empty(most)  # memory is taken only as far as it is filled
    summaries = np.empty((most // size, 4))
    for count in range(1, len(summaries) + 1):
        batch = trials[(count - 1) * size : count * size]
        fill(batch)
        batch.sort()
        summaries[count - 1] = _summary(batch, options)
        if count < min(_MIN_BATCHES, len(summaries)):
            continue
        so_far = summaries[:count]
        tolerance = _tolerance(fixed_u or math.sqrt(np.mean(so_far[:, 1] ** 2)), options.digits)
        watched = so_far if fixed_u is None else so_far[:, 2:]
        scatter = 2 * float(watched.std(axis=0, ddof=1).max()) / math.sqrt(count)
        if scatter <= tolerance / 5:
            break
    return trials[: count * size], scatter <= tolerance


def _summary(ordered: np.ndarray, options: MonteCarlo) -> tuple[float, float, float, float]:
    """Mean, standard deviation and coverage interval of sorted trials (sections 7.6 and 7.7)."""
    count = len(ordered)
    mean = float(ordered.mean())
    squares = sum(float(np.square(ordered[i : i + BLOCK] - mean).sum()) for i in range(0, count, BLOCK))
    covered = min(int(options.p * count + 0.5), count - 1)
    if options.interval == "shortest":
        first = int(np.argmin(ordered[covered:] - ordered[: count - covered]))
    else:
        first = (count - covered + 1) // 2 - 1
    return mean, math.sqrt(squares / (count - 1)), float(ordered[first]), float(ordered[first + covered])


def _tolerance(u: float, digits: int) -> float:
    """Half a unit in the last meaningful digit of u (section 7.9.2)."""
    return float(f"5e{significant(u, digits).adjusted() - digits}") if u else 0.0


def _histogram(ordered: np.ndarray, low: float, high: float, value: float) -> Histogram | None:
    if not (margin := 0.3 * (high - low)):
        return None
    edges = np.linspace(low - margin, high + margin, HISTOGRAM_BINS + 1)
    counts = np.diff(np.searchsorted(ordered, edges))
    return Histogram(value + float(edges[0]), value + float(edges[-1]), tuple(counts.tolist()))


def _warnings(sampler: Sampler, heavy_tailed: list[str], stable: bool, trials: int) -> list[BudgetWarning]:
    warnings = []
    if heavy_tailed:
        message = (
            f"With three or fewer readings (two degrees of freedom or fewer) the t distribution of "
            f"{', '.join(heavy_tailed)} has no finite variance. The Monte Carlo standard uncertainty is "
            "undefined and changes with the seed; its interval still holds."
        )
        warnings.append(BudgetWarning("undefined-variance", message))
    if not stable:
        message = f"{trials} trials are too few for the Monte Carlo interval to be stable."
        warnings.append(BudgetWarning("few-trials", message))
    if unreachable := [pair for copula in sampler.copulas for pair in copula.unreachable]:
        listed = "; ".join(f"{a} and {b}: r = {r:.3f}" for a, b, r in unreachable[:5])
        message = f"Distributions of these shapes cannot be correlated as stated. Monte Carlo used {listed}."
        warnings.append(BudgetWarning("correlation-not-reached", message))
    return warnings
