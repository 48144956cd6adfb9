"""A maker's accuracy: a sum of terms, and the confidence level that it is stated at."""

from dataclasses import dataclass
from decimal import Decimal
from statistics import NormalDist

from procedures.references.quantity import Quantity, number_text

_SMALLEST_PERCENTAGE = Decimal("0.0001")  # below it, parts per million are easier to read
ZERO = Decimal(0)


def relative_text(fraction: Decimal) -> str:
    """0.00002 as 20 ppm, and 0.009 as 0.9 %."""
    if fraction and abs(fraction) < _SMALLEST_PERCENTAGE:
        return f"{number_text(fraction.scaleb(6))} ppm"
    return f"{number_text(fraction.scaleb(2))} %"


@dataclass(frozen=True)
class Accuracy:
    of_reading: Decimal = ZERO
    of_range: Decimal = ZERO
    counts: Decimal = ZERO
    fixed: Quantity | None = None

    def fixed_in(self, unit: str) -> Decimal:
        return self.fixed.difference_in(unit) if self.fixed else ZERO

    def limit(self, level: Quantity, span: Quantity | None, resolution: Quantity | None) -> Decimal:
        """In the level's unit. The caller has made sure of the range and resolution that the terms need."""
        limit = self.of_reading * abs(level.value) + self.fixed_in(level.unit)
        if span:
            limit += self.of_range * abs(span.to(level.unit))
        if resolution:
            limit += self.counts * resolution.difference_in(level.unit)
        return limit

    def plus(self, other: "Accuracy", times: Decimal = Decimal(1)) -> "Accuracy":
        fixed = self.fixed
        if other.fixed:
            unit = (self.fixed or other.fixed).unit
            fixed = Quantity(self.fixed_in(unit) + times * other.fixed_in(unit), unit)
        return Accuracy(
            self.of_reading + times * other.of_reading,
            self.of_range + times * other.of_range,
            self.counts + times * other.counts,
            fixed,
        )

    def __str__(self) -> str:
        terms = []
        if self.of_reading:
            basis = " of reading" if self.of_range else ""
            terms.append(relative_text(self.of_reading) + basis)
        if self.of_range:
            terms.append(f"{relative_text(self.of_range)} of range")
        if self.counts:
            noun = "count" if self.counts == 1 else "counts"
            terms.append(f"{number_text(self.counts)} {noun}")
        if self.fixed and self.fixed.value:
            terms.append(str(self.fixed.with_prefix()))
        return " + ".join(terms) or "0"


@dataclass(frozen=True)
class Confidence:
    """A limit with a probability or a coverage factor is normal; one with neither is rectangular."""

    probability: Decimal | None = None
    k: Decimal | None = None

    @property
    def coverage_factor(self) -> float | None:
        if self.probability is not None:
            return NormalDist().inv_cdf((1 + float(self.probability)) / 2)
        return None if self.k is None else float(self.k)

    def __str__(self) -> str:
        if self.probability is not None:
            return f"{number_text(self.probability.scaleb(2))} %"
        return "" if self.k is None else f"k = {number_text(self.k)}"


RECTANGULAR = Confidence()
