"""The points of a polynomial fit, checked."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from . import checks, limits
from .errors import RequestError
from .units import UnitError, canonical, parse_unit

_LARGEST = 1e100  # so that no square overflows


def _numbers(values: object, field: str) -> tuple[float, ...]:
    given = checks.sequence(values, field)
    if len(given) > limits.FIT_POINTS:
        raise RequestError(field, f"Too many points: the limit is {limits.FIT_POINTS}.")
    if set(map(type, given)) <= {float} and math.hypot(*given) < _LARGEST:  # false for NaN too
        return tuple(given)
    numbers = tuple(checks.number(value, f"{field}.{index}") for index, value in enumerate(given))
    if max(map(abs, numbers)) >= _LARGEST:
        raise RequestError(field, "Overflow: a value is too large to fit.")
    return numbers


@dataclass(frozen=True)
class FitData:
    """y = Σ bᵢ·(x − origin)ⁱ. An uncertainty is one number for all points, or one for each."""

    x: Sequence[float]
    y: Sequence[float]
    degree: int
    origin: float = 0.0
    u_x: float | Sequence[float] | None = None
    u_y: float | Sequence[float] | None = None
    x_unit: str = ""
    y_unit: str = ""
    label: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "x", _numbers(self.x, "x"))
        object.__setattr__(self, "y", _numbers(self.y, "y"))
        object.__setattr__(self, "degree", checks.whole(self.degree, "degree", 0, limits.FIT_DEGREE))
        object.__setattr__(self, "origin", checks.number(self.origin, "origin"))
        if len(self.x) != len(self.y):
            raise RequestError("y", f"x has {len(self.x)} values, but y has {len(self.y)}.")
        for field in ("label", "source"):
            checks.text(getattr(self, field), field)
        for field in ("x_unit", "y_unit"):
            self._check_unit(field)
        for field in ("u_x", "u_y"):
            self._check_uncertainty(field)
        self._check_count()
        if self.u_y is not None and not np.all(np.add(self.u_y, self.u_x or 0.0)):
            raise RequestError("u_y", "Must be greater than zero, except at a point whose x is uncertain.")

    def _check_unit(self, field: str) -> None:
        try:
            parse_unit(checks.text(getattr(self, field), field, 25))
        except UnitError as error:
            raise RequestError(field, str(error)) from None

    def _check_uncertainty(self, field: str) -> None:
        given = getattr(self, field)
        if given is None:
            return
        is_list = isinstance(given, list | tuple)
        sizes = _numbers(given if is_list else [checks.number(given, field)], field)
        if is_list and len(sizes) != len(self.x):
            raise RequestError(field, f"Give one number, or one for each of the {len(self.x)} points.")
        if min(sizes, default=0) < 0:
            raise RequestError(field, "Must not be negative.")
        object.__setattr__(self, field, sizes if is_list else sizes[0])

    def _check_count(self) -> None:
        terms = self.degree + 1
        fewest = terms + 1 if self.u_y is None else terms
        if len(self.x) < fewest:
            because = ", since its uncertainties come from the residuals" if self.u_y is None else ""
            raise RequestError(
                "x",
                f"Too few points: a fit of degree {self.degree} needs at least {fewest}{because}. "
                f"There are {len(self.x)}.",
            )
        if len(set(self.x)) < terms:
            raise RequestError(
                "x",
                f"The fit is singular: degree {self.degree} needs at least {terms} different values of x.",
            )

    def unit_of(self, power: int) -> str:
        """The unit of the coefficient of this power of x."""
        y_unit, x_unit = canonical(self.y_unit), canonical(self.x_unit)
        if not power:
            return y_unit
        y_unit, x_unit = ("K" if unit == "°C" else unit for unit in (y_unit, x_unit))
        if not x_unit:
            return y_unit
        divisor = x_unit if x_unit.isalpha() else f"({x_unit})"
        exponent = {1: "", 2: "²"}.get(power, f"^{power}")
        return f"{y_unit or 1}/{divisor}{exponent}"
