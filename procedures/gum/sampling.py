"""Random trials of a model, block by block so that the working arrays stay in the processor's cache."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .copula import Copula
from .correlations import Correlations
from .distributions import draw
from .expression import FUNCTIONS, Arithmetic, compute
from .measurement import Measurement

BLOCK = 10_000

_NUMPY = Arithmetic(np.float64, {name: getattr(np, name) for name in (*FUNCTIONS, "pow")})


class Sampler:
    """Draws the uncertain inputs. With `student` false, a t distribution is replaced by the normal."""

    def __init__(
        self, measurement: Measurement, correlations: Correlations, seed: int, *, student: bool
    ) -> None:
        self.generator = np.random.Generator(np.random.SFC64(seed))
        self.shapes = {
            name: (entry.distribution, entry.dof if student and entry.distribution == "normal" else math.inf)
            for name, entry in measurement.inputs.items()
            if entry.u
        }
        groups = correlations.groups(self.shapes)
        self.copulas = [
            Copula({n: self.shapes[n] for n in group}, correlations) for group in groups if group[1:]
        ]
        self.buffers = {group[0]: np.empty(BLOCK) for group in groups if not group[1:]}

    def deviates(self, count: int) -> dict[str, np.ndarray]:
        """Up to `BLOCK` deviations of each input in units of its u. The next call overwrites them."""
        drawn = {
            name: draw(*self.shapes[name], self.generator, out[:count]) for name, out in self.buffers.items()
        }
        for copula in self.copulas:
            drawn |= copula.draw(self.generator, count)
        return drawn


def needs_extended_precision(measurement: Measurement, u: float) -> bool:
    """Whether u is so small beside the values that the rounding of floats would show in the trials."""
    sizes = (abs(measurement.sensitivities[name] * entry.value) for name, entry in measurement.inputs.items())
    return 0 < u < 1e-13 * max(abs(measurement.value), *sizes, 0.0)


def outcomes(measurement: Measurement, deviates: Mapping[str, np.ndarray], *, extended: bool) -> np.ndarray:
    """How far the model's value lies from its estimate in each trial. Uses up `deviates`."""
    number = np.longdouble if extended else np.float64
    values: dict[str, Any] = {name: number(value) for name, value in measurement.scaled_values.items()}
    with np.errstate(all="ignore"):
        centre = compute(measurement.tree, values, _NUMPY)
        for name, deviate in deviates.items():
            trial: np.ndarray = deviate.astype(number, copy=False)
            trial *= measurement.inputs[name].u * measurement.scales[name]
            trial += values[name]
            values[name] = trial
        deviations = compute(measurement.tree, values, _NUMPY) - centre
        deviations /= measurement.scale
        return deviations.astype(np.float64, copy=False)
