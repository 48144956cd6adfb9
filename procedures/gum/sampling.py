"""Random trials of a model, block by block so that the working arrays stay in the processor's cache."""

import math
from collections import deque
from collections.abc import Mapping, Sequence

import numpy as np

from .complex_numbers import with_complex
from .copula import Copula
from .correlations import Correlations
from .distributions import draw, draw_circle
from .equations import has_complex_parts
from .expression import FUNCTIONS, Arithmetic, compute_together
from .measurement import Measurement

BLOCK = 40_000

Values = np.ndarray | np.floating  # an input's trials, or its one value if it is exact

_NUMPY = {name: getattr(np, name) for name in (*FUNCTIONS, "pow")}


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
        self.circles = {parts: form for parts, form in measurement.circles.items() if parts[0] in self.shapes}
        on_circles = {name for parts in self.circles for name in parts}
        groups = correlations.groups(name for name in self.shapes if name not in on_circles)
        self.copulas = [
            Copula({name: self.shapes[name] for name in group}, correlations)
            for group in groups
            if len(group) > 1
        ]
        self.buffers = {group[0]: np.empty(BLOCK) for group in groups if len(group) == 1}

    def deviates(self, count: int, sizes: Mapping[str, float] | None = None) -> dict[str, np.ndarray]:
        """Up to `BLOCK` deviations of each input in units of its u, or times its size in `sizes`.

        The next call overwrites them.
        """
        sizes = sizes or dict.fromkeys(self.shapes, 1.0)
        drawn = {
            name: draw(*self.shapes[name], self.generator, out[:count], sizes[name])
            for name, out in self.buffers.items()
        }
        jointly = {}
        for copula in self.copulas:
            jointly.update(copula.draw(self.generator, count))
        for parts, form in self.circles.items():
            jointly.update(zip(parts, draw_circle(form, self.generator, count), strict=True))
        return drawn | {name: deviates * sizes[name] for name, deviates in jointly.items()}


def needs_extended_precision(measurement: Measurement, u: float) -> bool:
    """Whether u is so small beside the values that the rounding of floats would show in the trials."""
    sizes = (abs(measurement.sensitivities[name] * entry.value) for name, entry in measurement.inputs.items())
    return 0 < u < 1e-13 * max(abs(measurement.value), *sizes, 0.0)


class Trials:
    """The results of one model for given deviates of its inputs."""

    def __init__(self, measurements: Sequence[Measurement], *, extended: bool) -> None:
        self.measurements = measurements
        self.number = np.longdouble if extended else np.float64
        self.values: dict[str, Values] = {}
        self.sizes: dict[str, float] = {}
        for measurement in measurements:
            for name, entry in measurement.inputs.items():
                self.values[name] = self.number(measurement.scaled_values[name])
                self.sizes[name] = entry.u * measurement.scales[name]
        self.phases: deque[float] = deque()  # at the estimates, in the order in which the model takes them
        self.is_centred = False
        functions = {**_NUMPY, "magnitude": np.sqrt, "phase": self._phase}
        needs_complex = any(has_complex_parts(measurement.tree) for measurement in measurements)
        real = Arithmetic(np.float64, functions)
        self.arithmetic = with_complex(real) if needs_complex else real
        with np.errstate(all="ignore"):
            # As arrays, the uncertain inputs take the same way through the model as their trials will.
            centred = {
                name: np.array([value]) if self.sizes[name] else value for name, value in self.values.items()
            }
            self.centres = [np.ravel(centre)[0] for centre in self._computed(centred)]
        self.is_centred = True

    def _computed(self, values: Mapping[str, Values]) -> list[Values]:
        return compute_together(
            (measurement.tree for measurement in self.measurements), values, self.arithmetic
        )

    def _phase(self, im: np.ndarray, re: np.ndarray) -> np.ndarray:
        """Within π of the estimate's phase, so that trials about 180° do not fall on both ends of the scale."""
        angle = np.arctan2(im + 0.0, re)  # the sum turns −0.0 into 0.0
        if not self.is_centred:
            self.phases.append(float(np.ravel(angle)[0]))
            return angle
        centre = self.phases[0]
        self.phases.rotate(-1)
        return angle - math.tau * np.rint((angle - centre) / math.tau)

    def deviations(self, changes: Mapping[str, np.ndarray]) -> list[np.ndarray]:
        """How far each result lies from its estimate in each trial, in coherent SI units.

        `changes` are those of the uncertain inputs, in such units too. They are used up.
        """
        values = dict(self.values)
        with np.errstate(all="ignore"):
            for name, change in changes.items():
                trial: np.ndarray = change.astype(self.number, copy=False)
                if values[name]:  # most corrections are zero, and each pass over the trials counts
                    trial += values[name]
                values[name] = trial
            return [
                result - centre for result, centre in zip(self._computed(values), self.centres, strict=True)
            ]


def outcomes(measurement: Measurement, deviates: Mapping[str, np.ndarray], *, extended: bool) -> np.ndarray:
    """How far the model's value lies from its estimate in each trial, in the result's unit."""
    trials = Trials([measurement], extended=extended)
    [deviations] = trials.deviations({name: row * trials.sizes[name] for name, row in deviates.items()})
    with np.errstate(all="ignore"):
        scaled = (deviations / measurement.scale).astype(np.float64, copy=False)
    # The real part of a quantity can be constant though the quantity is not.
    return np.broadcast_to(scaled, np.broadcast_shapes(*(row.shape for row in deviates.values())))
