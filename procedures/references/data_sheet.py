"""The tables of an instrument type: its specification, its test points and its further terms."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from typing import Literal

from procedures.gum.units import compatible
from procedures.references.accuracy import RECTANGULAR, Accuracy, Confidence
from procedures.references.functions import Direction, has_a_dc_form
from procedures.references.operating_point import OperatingPoint, Variant
from procedures.references.quantity import Band, Quantity

USUAL_TEMPERATURE = Decimal(23)  # °C of a calibration whose certificate states none
CHECK = "Check"  # the function of a test point that is a functional check

PeriodUnit = Literal["hour", "day", "month", "year"]


@dataclass(frozen=True)
class Period:
    """How long after a calibration a specification holds."""

    count: int
    unit: PeriodUnit

    @property
    def days(self) -> float:
        """Months count as long as they can be, so that one year covers a leap year."""
        if self.unit == "hour":
            return self.count / 24
        if self.unit == "day":
            return self.count
        months = self.count * 12 if self.unit == "year" else self.count
        return math.ceil(months * 30.44) + 1

    def __str__(self) -> str:
        return f"1 {self.unit}" if self.count == 1 else f"{self.count} {self.unit}s"


ONE_YEAR = Period(1, "year")


@dataclass(frozen=True)
class TemperatureBand:
    """In °C, or with `about_calibration` in kelvin from the temperature of the instrument's calibration."""

    low: Decimal
    high: Decimal
    about_calibration: bool = False

    def limits(self, calibrated_at: Decimal) -> tuple[Decimal, Decimal]:
        origin = calibrated_at if self.about_calibration else 0
        return origin + self.low, origin + self.high


@dataclass(frozen=True)
class SpecificationRow:
    """One line of a maker's table. Its terms never mix with those of another row."""

    function: str
    direction: Direction
    range: Quantity
    accuracy: Accuracy
    variant: Variant = Variant()  # noqa: RUF009 (text is immutable)
    low: Quantity | None = None  # by default 0
    high: Quantity | None = None  # by default the range
    band: Band | None = None
    resolution: Quantity | None = None
    period: Period | None = None  # None holds for any period
    confidence: Confidence = RECTANGULAR
    temperature: TemperatureBand | None = None
    per_kelvin: Accuracy | None = None  # outside `temperature`; "0.1 × accuracy" is already multiplied out

    @cached_property
    def levels(self) -> tuple[Quantity, Quantity]:
        return self.low or Quantity(Decimal(0), self.range.unit), self.high or self.range

    def holds_level(self, level: Quantity) -> bool:
        """Of either polarity, unless the row itself starts below zero."""
        low, high = self.levels
        if not compatible(level.unit, high.unit):
            return False
        signed = low.value < 0 or high.is_on_a_scale
        return low.si <= (level.si if signed else abs(level.si)) <= high.si

    def holds_frequency(self, frequency: Decimal | None) -> bool:
        if self.band:
            return self.band.holds(frequency)
        return frequency is None or not has_a_dc_form(self.function, self.range.unit)


@dataclass(frozen=True)
class DataSheet:
    """`name` says whose and which version it is, for budgets and certificates."""

    name: str
    rows: tuple[SpecificationRow, ...] = field(repr=False)
    limits_to_resolution: bool = False
    version_id: int | None = None  # of a type's approved version

    @cached_property
    def _index(self) -> Mapping[tuple[str, Variant | None], list[SpecificationRow]]:
        """By function and variant, and under None by function alone."""
        rows: dict[tuple[str, Variant | None], list[SpecificationRow]] = {}
        for row in self.rows:
            for variant in (row.variant, None):
                rows.setdefault((row.function, variant), []).append(row)
        return rows

    def rows_of(
        self, function: str, direction: Direction | None = None, variant: Variant | None = None
    ) -> list[SpecificationRow]:
        return [row for row in self._index.get((function, variant), ()) if direction in (None, row.direction)]


@dataclass(frozen=True)
class TypePoint:
    """A test point that every instrument of a type gets. A functional check has no operating point."""

    at: OperatingPoint | None
    instruction: str = ""
    test_level: Quantity | None = None  # such as the current through a shunt


@dataclass(frozen=True)
class FurtherTerm:
    """An effect beside the instruments' own, such as leads or thermal EMFs, at the points of one function."""

    name: str
    function: str
    size: Accuracy  # of the item's nominal value, range and resolution
    variant: Variant = Variant()  # noqa: RUF009 (text is immutable)
    confidence: Confidence = RECTANGULAR

    def bears_on(self, at: OperatingPoint) -> bool:
        return self.function == at.function and self.variant in ("", at.variant)
