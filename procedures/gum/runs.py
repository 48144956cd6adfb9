"""A stream of Monte Carlo trials that the results of one model share."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .errors import RequestError
from .measurement import Measurement
from .propagation import Budget
from .sampling import BLOCK, Sampler, Trials, needs_extended_precision


class Run:
    def __init__(self, measurements: Sequence[Measurement], budgets: Sequence[Budget], seed: int) -> None:
        inputs = {name: entry for measurement in measurements for name, entry in measurement.inputs.items()}
        self.sampler = Sampler(
            replace(measurements[0], inputs=inputs), budgets[0].correlations, seed, student=True
        )
        extended = any(
            needs_extended_precision(measurement, budget.u)
            for measurement, budget in zip(measurements, budgets, strict=True)
        )
        self.trials = Trials(measurements, extended=extended)
        self.count = 0
        self.sums = np.zeros(len(measurements))
        self.products = np.zeros((len(measurements), len(measurements)))

    def heavy_tailed(self, measurement: Measurement) -> list[str]:
        return [
            name for name, (_, dof) in self.sampler.shapes.items() if dof <= 2 and name in measurement.inputs
        ]

    def fill(self, out: np.ndarray, kept: slice = slice(None)) -> None:
        """Each row of `out` gets the trials of one of the `kept` results."""
        keeps_all = len(out) == len(self.sums)
        spare = np.empty((len(self.sums), BLOCK))
        for start in range(0, out.shape[1], BLOCK):
            size = min(BLOCK, out.shape[1] - start)
            results = out[:, start : start + size] if keeps_all else spare[:, :size]
            deviations = self.trials.deviations(self.sampler.deviates(size, self.trials.sizes))
            with np.errstate(all="ignore"):
                for row, deviation, measurement in zip(
                    results, deviations, self.trials.measurements, strict=True
                ):
                    np.multiply(deviation, 1 / measurement.scale, out=row, casting="same_kind")
            if not -1e150 < results.min() <= results.max() < 1e150:
                raise RequestError(
                    "monte_carlo",
                    "The model has no finite value for some values that the inputs may take (a domain error, "
                    "a division by zero or an overflow), so the distributions cannot be propagated.",
                )
            if not keeps_all:
                out[: len(results[kept]), start : start + size] = results[kept]
            if len(results) > 1:
                self.count += size
                self.sums += results.sum(axis=1)
                self.products += np.einsum("it,jt->ij", results, results)  # BLAS would depend on its threads

    def correlations(self) -> list[list[float | None]]:
        if not self.count:
            return [[1.0]]
        means = self.sums / self.count
        covariance = self.products / self.count - np.outer(means, means)
        u = np.sqrt(np.maximum(covariance.diagonal(), 0))

        def correlation(i: int, j: int) -> float | None:
            if not u[i] or not u[j]:
                return None
            return float(np.clip(covariance[i, j] / u[i] / u[j], -1, 1))

        return [[correlation(i, j) for j in range(len(u))] for i in range(len(u))]
