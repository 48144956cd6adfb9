"""Propagation of distributions (JCGM 101): the trials, the adaptive procedure and the validation."""

import math
from collections.abc import Callable, Sequence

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
from .runs import Run
from .sampling import BLOCK, Sampler

Simulation = tuple[MonteCarloResult, list[BudgetWarning]]

HISTOGRAM_BINS = 60
_LEAST_BATCH = 10_000
_LEAST_OUTSIDE = 499  # trials outside the interval, for its ends to be stable: 500, less the noise of floats
_MIN_BATCHES = 10  # the standard allows two, whose scatter can be small by luck


def simulate(measurement: Measurement, budget: Budget, options: MonteCarlo, coverage: Coverage) -> Simulation:
    [simulation], _ = simulate_together([measurement], [budget], options, coverage)
    return simulation


def simulate_together(
    measurements: Sequence[Measurement], budgets: Sequence[Budget], options: MonteCarlo, coverage: Coverage
) -> tuple[list[Simulation], list[list[float | None]]]:
    """The results of one model on the same trials (JCGM 102), with their correlations."""
    count = len(measurements)
    nodes = sum(1 for measurement in measurements for _ in walk(measurement.tree))
    most = min(limits.MAX_TRIALS, limits.MONTE_CARLO_WORK // nodes)
    if options.trials and options.trials > most:
        raise RequestError("monte_carlo.trials", f"For a model of this size the limit is {most} trials.")
    run = Run(measurements, budgets, options.seed)
    simulations = []
    if options.trials is None:
        fixed = [
            budget.u if run.heavy_tailed(measurement) else None
            for measurement, budget in zip(measurements, budgets, strict=True)
        ]
        trials, stable = _adaptive(run.fill, min(most, limits.MAX_TRIALS // count), options, fixed)
        for row, measurement, budget in zip(trials, measurements, budgets, strict=True):
            simulations.append(_simulation(row, stable, run, measurement, budget, options, coverage))
        return simulations, run.correlations()

    # Memory holds MAX_TRIALS values. Results that do not fit in one pass get the same trials in another.
    at_once = min(count, limits.MAX_TRIALS // options.trials)
    trials = np.empty((at_once, options.trials))
    stable = options.trials * (1 - options.p) >= _LEAST_OUTSIDE
    for first in range(0, count, at_once):
        run = Run(measurements, budgets, options.seed)
        kept = slice(first, first + at_once)
        run.fill(trials, kept)
        for row, measurement, budget in zip(trials, measurements[kept], budgets[kept], strict=False):
            simulations.append(_simulation(row, stable, run, measurement, budget, options, coverage))
    return simulations, run.correlations()


def _simulation(
    trials: np.ndarray,
    stable: bool,
    run: Run,
    measurement: Measurement,
    budget: Budget,
    options: MonteCarlo,
    coverage: Coverage,
) -> Simulation:
    heavy_tailed = [measurement.inputs[name].called(name) for name in run.heavy_tailed(measurement)]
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
    return result, _warnings(run.sampler, heavy_tailed, stable, len(trials))


def _adaptive(
    fill: Callable[[np.ndarray], None], most: int, options: MonteCarlo, fixed_u: Sequence[float | None]
) -> tuple[np.ndarray, bool]:
    """Section 7.9, aiming at a fifth of the tolerance as 8.2 advises; stable means within the whole of it.

    Where a result has a `fixed_u`, its mean and variance may not exist, so only its interval has to settle.
    """
    size = max(math.ceil(round(100 / (1 - options.p), 6)), _LEAST_BATCH)
    if most < 2 * size:
        raise RequestError(
            "monte_carlo.trials", f"Give a number of trials, up to {most}, for this model and p."
        )
    trials = np.empty((len(fixed_u), most))  # memory is taken only as far as it is filled
    summaries = np.empty((len(fixed_u), most // size, 4))
    for count in range(1, most // size + 1):
        batch = trials[:, (count - 1) * size : count * size]
        fill(batch)
        summaries[:, count - 1] = [_summary(row, options) for row in batch]
        if count < min(_MIN_BATCHES, most // size):
            continue
        states = [
            _scatter(batches[:count], u, options.digits)
            for batches, u in zip(summaries, fixed_u, strict=True)
        ]
        if all(scatter <= tolerance / 5 for scatter, tolerance in states):
            break
    return trials[:, : count * size], all(scatter <= tolerance for scatter, tolerance in states)


def _scatter(summaries: np.ndarray, fixed_u: float | None, digits: int) -> tuple[float, float]:
    """Twice the largest standard error among the batches' summaries, and the tolerance that it must meet."""
    tolerance = _tolerance(fixed_u or math.sqrt(np.mean(summaries[:, 1] ** 2)), digits)
    watched = summaries if fixed_u is None else summaries[:, 2:]
    return 2 * float(watched.std(axis=0, ddof=1).max()) / math.sqrt(len(summaries)), tolerance


def _summary(trials: np.ndarray, options: MonteCarlo) -> tuple[float, float, float, float]:
    """Mean, standard deviation and coverage interval (sections 7.6 and 7.7). Reorders the trials."""
    count = len(trials)
    mean = float(trials.mean())
    centred = (trials[start : start + BLOCK] - mean for start in range(0, count, BLOCK))
    squares = sum(float(np.einsum("t,t", block, block)) for block in centred)
    covered = min(int(options.p * count + 0.5), count - 1)
    _sort_ends(trials, count - covered)
    if options.interval == "shortest":
        first = int(np.argmin(trials[covered:] - trials[: count - covered]))
    else:
        first = (count - covered + 1) // 2 - 1
    return mean, math.sqrt(squares / (count - 1)), float(trials[first]), float(trials[first + covered])


def _sort_ends(trials: np.ndarray, size: int) -> None:
    """Sorts only the `size` least and the `size` greatest trials. No interval ends among the others."""
    if 4 * size > len(trials):
        trials.sort()
        return
    trials.partition(size)
    trials[size:].partition(-size)
    trials[:size].sort()
    trials[-size:].sort()


def _tolerance(u: float, digits: int) -> float:
    """Half a unit in the last meaningful digit of u (section 7.9.2)."""
    return float(f"5e{significant(u, digits).adjusted() - digits}") if u else 0.0


def _histogram(trials: np.ndarray, low: float, high: float, value: float) -> Histogram | None:
    margin = 0.3 * (high - low)
    if not margin:
        return None
    edges = np.linspace(low - margin, high + margin, HISTOGRAM_BINS + 1)
    trials.sort()
    counts = np.diff(np.searchsorted(trials, edges))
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
