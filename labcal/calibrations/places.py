"""Which points of records measure the same thing."""

from decimal import Decimal

from labcal.calibrations.record import PointRecord
from procedures.catalog.declaration import FUNCTIONAL_CHECK
from procedures.catalog.parts import electrical_quantity
from procedures.references.functions import usual_function
from procedures.references.quantity import Quantity


def function_of(point: PointRecord) -> str:
    """A measurement with a quantity of its own goes by that: a ripple in volts is no DC voltage."""
    if point["measurement"] == FUNCTIONAL_CHECK.key:
        return FUNCTIONAL_CHECK.title
    quantity, function, alternating = point["quantity"], point["function"], bool(point["frequency"])
    if quantity == electrical_quantity(point["unit"], alternating):
        return function or quantity
    usual = usual_function(point["unit"], alternating=alternating)
    is_implied = function in ("", quantity) or (usual and function == usual.name)
    return quantity if is_implied else f"{quantity}, {function}"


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
