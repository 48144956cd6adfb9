"""The correction curve of a meter's range, from the points on it.

Only the scatter of the readings averages out in the fit. The rest of a point's budget, such as the calibrator's
error, may be the same at every point or grow with the level. So the curve never has less of it than the points have.
That rest may also differ from point to point, as a rounding does. The fit then magnifies it between distant points.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from procedures.gum import FitData
from procedures.gum.fitting import Curve, fit
from procedures.references.operating_point import OperatingPoint

LEAST_K = 2.0  # a sum of so many effects is not rectangular, whatever one point's budget is


@dataclass(frozen=True)
class CurvePoint:
    """All in the curve's unit."""

    level: float
    reading: float
    correction: float
    u_scatter: float  # of the mean reading
    u_shared: float  # the rest of its budget
    resolution: float
    least_U: float  # the accredited capability
    k: float


@dataclass(frozen=True)
class Correction:
    value: float
    U: float
    is_extrapolated: bool


@dataclass(frozen=True)
class CorrectionCurve:
    points: tuple[CurvePoint, ...]  # in the order of their readings
    degree: int

    @cached_property
    def fitted(self) -> Curve:
        """Weighted by each point's whole uncertainty, so that the high points' errors do not swamp the low ones."""
        readings = tuple(point.reading for point in self.points)
        corrections = tuple(point.correction for point in self.points)
        u = [math.hypot(point.u_scatter, point.u_shared) for point in self.points]
        return fit(FitData(readings, corrections, self.degree, u_y=u))

    @property
    def k(self) -> float:
        return max(LEAST_K, *(point.k for point in self.points))

    @property
    def span(self) -> tuple[float, float]:
        ends = [end for point in self.points for end in (point.level, point.reading)]
        return min(ends), max(ends)

    @property
    def misses_a_point(self) -> bool:
        return bool(np.any(np.abs(self.fitted.residuals) > self.k * np.array(self.fitted.data.u_y)))

    def steps(self, count: int = 100) -> list[float]:
        """Readings over the calibrated span, with the points' own among them."""
        low, high = self.span
        even = (low + (high - low) * step / count for step in range(1, count))
        return sorted({low, high, *even, *(point.reading for point in self.points)})

    def _column(self, name: str) -> np.ndarray:
        return np.array([getattr(point, name) for point in self.points])

    def _between(self, name: str, reading: float) -> float:
        return float(np.interp(reading, self._column("reading"), self._column(name)))

    def at(self, reading: float) -> Correction:
        """The correction of one reading, with the U of that corrected reading."""
        weights = self.fitted.weights(reading)
        shared = self._column("u_shared")
        low, high = self.span
        is_extrapolated = not low <= reading <= high
        # Outside the points nothing says how their errors go on, so they add in the worst way.
        if is_extrapolated:
            carried = np.abs(weights) @ shared
        else:
            carried = max(abs(weights @ shared), math.hypot(*(weights * shared)))
        u = math.hypot(
            *(weights * self._column("u_scatter")),
            max(carried, self._between("u_shared", reading)),
            np.abs(self.fitted.residuals).max() / math.sqrt(3),
            self._between("resolution", reading) / math.sqrt(12),
        )
        U = max(self.k * u, self._between("least_U", reading))
        return Correction(self.fitted.value(reading), U, is_extrapolated)

    def covariance(self) -> np.ndarray:
        """An upper bound for the covariance of the coefficients.

        The shared error is counted in each way that it may act: independently at each point, alike at all
        points, and with the sign of the level.
        """
        gains = self.fitted.gains
        shared = self._column("u_shared")
        signs = np.sign(self._column("level"))
        independent = gains * np.hypot(self._column("u_scatter"), shared)
        effects = [*independent.T, gains @ shared]
        if signs.min() < 0 < signs.max():
            effects.append(gains @ (shared * signs))
        return np.transpose(effects) @ np.array(effects)


@dataclass(frozen=True)
class RangeCurve:
    measurement: str
    at: OperatingPoint  # without a level; its unit is the curve's
    point_ids: tuple[int, ...]
    less_zero: bool  # the readings had a measured zero subtracted
    in_scope: bool | None
    curve: CorrectionCurve
