"""Checks that a point is consistent, and that its readings lie near its level."""

from collections.abc import Iterator
from decimal import Decimal

from procedures.calibration.outcome import Input
from procedures.catalog.declaration import ITEM, POINT_UNIT, Measurement
from procedures.gum import Result
from procedures.gum.decimals import decimal
from procedures.gum.rounding import significant
from procedures.gum.units import compatible
from procedures.problems import Cause, Problem
from procedures.references import rows
from procedures.references.equipment import Equipment
from procedures.references.functions import Waveform, function_named, says_alternating
from procedures.references.operating_point import OperatingPoint, range_holds
from procedures.references.quantity import Quantity

MOST_OFF_LEVEL = Decimal("0.2")
LARGE_ZERO = Decimal("0.05")
NEAR_ZERO = Decimal("0.1")  # of the range: below it, an offset may be large beside the level


def function_problem(at: OperatingPoint) -> Problem | None:
    """Whether the function, the unit and the frequency of a point agree."""
    function = function_named(at.function)
    if function is None:
        return None
    if not compatible(function.unit, at.unit):
        return Cause.WRONG_UNIT.of(function=function.name, unit=function.unit)
    alternating = at.frequency is not None
    if function.waveform is Waveform.DC and not alternating and says_alternating(at.variant):
        return Cause.NEEDS_FREQUENCY.of(function=f"“{at.variant}”")
    if function.suits(alternating=alternating):
        return None
    cause = Cause.NEEDS_FREQUENCY if at.frequency is None else Cause.HAS_NO_FREQUENCY
    return cause.of(function=function.name)


def beyond_range(instrument: Equipment, at: OperatingPoint, *, is_item: bool) -> Iterator[Problem]:
    """A data sheet says how far a range reaches. Without one, the usual over-range is allowed."""
    if at.level is None or at.range is None:
        return
    if range_rows := rows.rows_of_range(instrument, at, is_item=is_item):
        holds = any(row.holds_level(at.level) for row in range_rows)
    else:
        holds = range_holds(at.range, at.level, over_range=True)
    if not holds:
        yield Cause.BEYOND_RANGE.of(level=at.level.with_prefix(), range=at.range.with_prefix())


def off_level(
    readings: Input, zero: Input | None, at: OperatingPoint, measurement: Measurement
) -> Iterator[Problem]:
    """`at` is the operating point that the readings should lie near."""
    if at.level is None or at.level.is_on_a_scale:
        return
    unit = readings.unit
    level = at.level.to(unit)
    mean = decimal(readings.number)
    if zero:
        mean -= decimal(zero.number)
    scale = max(abs(level), NEAR_ZERO * abs(at.range.to(unit)) if at.range else 0)
    if zero and scale and abs(decimal(zero.number)) > LARGE_ZERO * scale:
        size = Quantity(significant(decimal(zero.number), 3), unit).with_prefix()
        yield Cause.LARGE_ZERO.of(zero=size, level=at.level.with_prefix())
    if scale and abs(mean - level) > MOST_OFF_LEVEL * scale:
        # A faulty meter may show anything, and that error is the result to report.
        is_the_result = readings.field.at_level_of == ITEM and measurement.states == "error"
        cause = Cause.FAR_FROM_NOMINAL if is_the_result else Cause.OTHER_LEVEL
        shown = Quantity(significant(mean, 4), unit).with_prefix()
        yield cause.of(label=readings.field.label, mean=shown, level=at.level.with_prefix())


def far_from_nominal(result: Result, at: OperatingPoint, measurement: Measurement) -> Iterator[Problem]:
    """Checks the result where no reading can be compared with a level.

    The standards' figures were looked up at the nominal value, so they may not hold far from it.
    """
    if measurement.states != "value" or measurement.result_unit != POINT_UNIT:
        return
    if at.level is None or at.level.is_on_a_scale:
        return
    level = at.level.to(at.unit)
    value = decimal(result.value)
    if level and abs(value - level) > MOST_OFF_LEVEL * abs(level):
        shown = Quantity(significant(value, 4), at.unit).with_prefix()
        yield Cause.FAR_FROM_NOMINAL.of(
            label=measurement.result_label, mean=shown, level=at.level.with_prefix()
        )
