"""The accredited scope, and the least uncertainty that it allows at an operating point."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from procedures.gum.units import compatible, convert
from procedures.references.functions import Direction, has_a_dc_form
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Band, Quantity

STATED_K = 2  # accreditation bodies state capabilities for about 95 %


@dataclass(frozen=True)
class ScopeLine:
    """A calibration and measurement capability (CMC): U = constant + relative × level."""

    name: str
    function: str
    low: Quantity
    high: Quantity
    valid_from: date
    valid_until: date | None = None
    direction: Direction | None = None  # the item's; None holds for sources and meters alike
    band: Band | None = None
    constant: Decimal = Decimal(0)  # in the unit of `low`
    relative: Decimal = Decimal(0)

    def in_force(self, day: date) -> bool:
        return self.valid_from <= day <= (self.valid_until or date.max)

    def holds(self, at: OperatingPoint, level: Quantity) -> bool:
        if self.direction not in (None, at.direction) or not compatible(self.low.unit, level.unit):
            return False
        if self.band:
            in_band = self.band.holds(at.frequency)
        else:
            in_band = at.frequency is None or not has_a_dc_form(self.function, self.low.unit)
        return in_band and self.low.si <= level.magnitude <= self.high.si

    def least_U(self, level: Quantity, result_unit: str) -> Decimal | None:
        """None if the result is of a kind that this line says nothing about."""
        unit = self.low.unit
        size = abs(level.to(unit))
        U = self.constant + self.relative * size
        if compatible(unit, result_unit):
            return convert(U, unit, result_unit, difference=True)
        if size and compatible("", result_unit):  # a result relative to the level, such as µV/V
            return convert(U / size, "", result_unit)
        return None


@dataclass(frozen=True, order=True)
class Capability:
    U: Decimal  # in the result's unit
    line: str

    def at_coverage_factor(self, k: float) -> float:
        """A wider interval has a wider floor. A smaller k never takes U below the accredited figure."""
        return float(self.U) * max(k / STATED_K, 1)


def capability(
    lines: Iterable[ScopeLine],
    day: date,
    functions: Collection[str],
    at: OperatingPoint,
    level: Quantity,
    result_unit: str,
) -> Capability | None:
    """The least U of the lines that hold, or None outside the scope. `functions` name what is measured."""
    capabilities = []
    for line in lines:
        if line.function in functions and line.in_force(day) and line.holds(at, level):
            U = line.least_U(level, result_unit)
            if U is not None:
                capabilities.append(Capability(U, line.name))
    return min(capabilities, default=None)
