"""Input quantities: Type A and Type B evaluation (GUM 4.2, 4.3)."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, Self, TypedDict, Unpack

from . import checks, limits
from .decimals import decimal, working_precision
from .errors import RequestError

Numeric = float | Decimal

# Half-width divided by standard uncertainty.
DIVISORS = {"rectangular": math.sqrt(3), "triangular": math.sqrt(6), "arcsine": math.sqrt(2)}


class Description(TypedDict, total=False):
    unit: str
    label: str
    source: str


@dataclass(frozen=True)
class Input:
    """An estimate with its standard uncertainty. `Input(5)` is exact and `Input(5, 0.1)` is normal."""

    value: float
    u: float = 0.0
    dof: float = math.inf
    distribution: str = "normal"
    half_width: float | None = None
    n: int | None = None  # the number of readings behind a Type A input
    readings: tuple[float, ...] = ()
    unit: str = ""
    label: str = ""
    source: str = ""

    def __post_init__(self) -> None:
        object.__setattr__(self, "value", checks.number(self.value, "value"))
        object.__setattr__(self, "u", checks.non_negative(self.u, "u"))
        if self.dof != math.inf:
            object.__setattr__(self, "dof", checks.number(self.dof, "dof"))
            if self.dof < 0.5:
                raise RequestError(
                    "dof", "Must be at least 0.5; leave it out for infinite degrees of freedom."
                )
        checks.choice(self.distribution, "distribution", ("normal", *DIVISORS))
        for field in ("unit", "label", "source"):
            checks.text(getattr(self, field), field)

    @property
    def kind(self) -> Literal["A", "B", "exact"]:
        if self.n:
            return "A"
        return "B" if self.u or self.half_width is not None else "exact"

    def called(self, name: str) -> str:
        """What a warning calls this input: its label, or else its name in the model."""
        return f"“{self.label}”" if self.label else name

    @classmethod
    def from_expanded(
        cls, value: Numeric, U: Numeric, k: Numeric, dof: float = math.inf, **description: Unpack[Description]
    ) -> Self:
        with working_precision():
            u = float(decimal(checks.non_negative(U, "U")) / decimal(checks.positive(k, "k")))
        return cls(checks.number(value, "value"), u, dof, **description)

    @classmethod
    def from_limits(
        cls,
        value: Numeric,
        half_width: Numeric,
        distribution: str = "rectangular",
        dof: float = math.inf,
        **description: Unpack[Description],
    ) -> Self:
        divisor = DIVISORS[checks.choice(distribution, "distribution", DIVISORS)]
        limit = checks.non_negative(half_width, "half_width")
        return cls(checks.number(value, "value"), limit / divisor, dof, distribution, limit, **description)

    @classmethod
    def from_summary(cls, mean: Numeric, s: Numeric, n: int, **description: Unpack[Description]) -> Self:
        count = checks.whole(n, "n", 2, 10**12)
        u = checks.non_negative(s, "s") / math.sqrt(count)
        return cls(checks.number(mean, "mean"), u, count - 1, n=count, **description)

    @classmethod
    def from_readings(cls, readings: Iterable[Numeric], **description: Unpack[Description]) -> Self:
        series = tuple(checks.number(reading, f"readings.{index}") for index, reading in enumerate(readings))
        count = len(series)
        if count < 2:
            raise RequestError("readings", "At least two readings are needed to estimate their scatter.")
        if count > limits.READINGS:
            raise RequestError("readings", f"Too many readings: the limit is {limits.READINGS}.")
        with working_precision():
            mean, deviations = _centred(series)
            u = (_dot(deviations, deviations) / (count * (count - 1))).sqrt()
        return cls(float(mean), float(u), count - 1, n=count, readings=series, **description)


def sample_correlation(first: Sequence[float], second: Sequence[float]) -> float:
    """The correlation of two means from readings taken in pairs (GUM 5.2.3)."""
    with working_precision():
        a, b = _centred(first)[1], _centred(second)[1]
        scale = (_dot(a, a) * _dot(b, b)).sqrt()
        return float(_dot(a, b) / scale) if scale else 0.0


def _centred(readings: Sequence[float]) -> tuple[Decimal, list[Decimal]]:
    # In decimal: at 8½ digits a float keeps only seven digits of each deviation.
    values = [decimal(reading) for reading in readings]
    mean = sum(values, Decimal(0)) / len(values)
    return mean, [value - mean for value in values]


def _dot(first: Sequence[Decimal], second: Sequence[Decimal]) -> Decimal:
    return sum((a * b for a, b in zip(first, second, strict=True)), Decimal(0))
