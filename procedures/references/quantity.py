"""A number with its unit, compared by value."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from procedures.gum.units import base_unit, compatible, convert, parse_unit

_PREFIXES = {-5: "f", -4: "p", -3: "n", -2: "µ", -1: "m", 0: "", 1: "k", 2: "M", 3: "G", 4: "T"}
_TAKES_A_PREFIX = ("V", "A", "Ω", "F", "H", "W", "S", "Hz", "s")


def number_text(number: Decimal) -> str:
    """Without trailing zeros or a power of ten."""
    return f"{number.normalize():f}"


@dataclass(frozen=True, eq=False)
class Quantity:
    """1 V equals 1000 mV. The digits stay as they were written."""

    value: Decimal
    unit: str = ""

    @cached_property
    def si(self) -> Fraction:
        """In the coherent SI unit, for comparing quantities of one kind."""
        unit = parse_unit(self.unit)
        return Fraction(self.value) * unit.factor + unit.offset

    @cached_property
    def is_on_a_scale(self) -> bool:
        """Whether its zero is arbitrary, so that −100 °C is not the mirror image of 100 °C."""
        unit = parse_unit(self.unit)
        return bool(unit.offset or unit.decibel)

    @property
    def magnitude(self) -> Fraction:
        """What is compared with a range: the size without its sign, except on a scale such as °C."""
        return self.si if self.is_on_a_scale else abs(self.si)

    def to(self, unit: str) -> Decimal:
        return convert(self.value, self.unit, unit)

    def difference_in(self, unit: str) -> Decimal:
        """Converted as an interval, so that 1 °C is 1 K."""
        return convert(self.value, self.unit, unit, difference=True)

    def with_prefix(self) -> "Quantity":
        """0.0002 V as 200 µV."""
        base = base_unit(self.unit)
        if base not in _TAKES_A_PREFIX or not self.value:
            return Quantity(self.value.normalize(), self.unit)
        thousands = self.to(base).adjusted() // 3
        thousands = min(max(thousands, min(_PREFIXES)), max(_PREFIXES))
        unit = _PREFIXES[thousands] + base
        return Quantity(self.to(unit).normalize(), unit)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Quantity) and compatible(self.unit, other.unit) and self.si == other.si

    def __hash__(self) -> int:
        return hash(self.si)

    def __str__(self) -> str:
        return f"{self.value:f} {self.unit}".strip()


def hertz_text(frequency: Decimal) -> str:
    return str(Quantity(frequency, "Hz").with_prefix())


@dataclass(frozen=True)
class Band:
    """Frequencies in hertz, both ends included. A single frequency is a band without width."""

    low: Decimal
    high: Decimal

    def holds(self, frequency: Decimal | None) -> bool:
        """No frequency is DC, which a band from 0 Hz holds."""
        return self.low <= (frequency or 0) <= self.high

    def __str__(self) -> str:
        if self.low == self.high:
            return hertz_text(self.low)
        return f"{hertz_text(self.low)} to {hertz_text(self.high)}"
