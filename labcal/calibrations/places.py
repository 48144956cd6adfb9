"""Which points of records measure the same thing."""

from decimal import Decimal

from labcal.calibrations.record import PointRecord
from procedures.catalog.declaration import FUNCTIONAL_CHECK
from procedures.references.quantity import Quantity


def function_of(point: PointRecord) -> str:
    """An AC-DC difference is taken at an AC voltage, and is none."""
    if point["measurement"] == FUNCTIONAL_CHECK.key:
        return FUNCTIONAL_CHECK.title
    return (point["result_unit"] == point["unit"] and point["function"]) or point["quantity"]


def place_of(point: PointRecord) -> tuple[object, ...]:
    """What a point shares with another measurement of it. It compares by value, so 1 V is 1000 mV."""
    if point["measurement"] == FUNCTIONAL_CHECK.key:
        return point["measurement"], point["instruction"]
    level, span = (
        text and Quantity(Decimal(text), point["unit"]) for text in (point["nominal"], point["range"])
    )
    frequency = point["frequency"] and Decimal(point["frequency"])
    number, _, unit = point["test_level"].partition(" ")
    test_level = number and Quantity(Decimal(number), unit)
    return (
        point["measurement"],
        function_of(point),
        point["variant"].casefold(),
        level,
        span,
        frequency,
        test_level,
    )
