"""Tells which points measure the same thing, within one record or across several."""

from labcal.calibrations.models import Stage
from labcal.calibrations.record import PointRecord
from labcal.common.models import decimal_or_none
from labcal.common.templatetags.pages import point_name
from labcal.equipment.register import quantity_or_none
from procedures.catalog.declaration import FUNCTIONAL_CHECK
from procedures.catalog.parts import electrical_quantity
from procedures.references.functions import usual_function


def function_of(point: PointRecord) -> str:
    """The function that a point is listed under. A ripple in volts is listed as ripple, not as DC voltage."""
    if point["measurement"] == FUNCTIONAL_CHECK.key:
        return FUNCTIONAL_CHECK.title
    quantity = point["quantity"]
    function = point["function"]
    alternating = bool(point["frequency"])
    if quantity == electrical_quantity(point["unit"], alternating):
        return function or quantity
    usual = usual_function(point["unit"], alternating=alternating)
    is_implied = function in ("", quantity) or (usual and function == usual.name)
    return quantity if is_implied else f"{quantity}, {function}"


def place_of(point: PointRecord) -> tuple[object, ...]:
    """What a point shares with another measurement of it. It compares by value, so 1 V is 1000 mV."""
    if point["measurement"] == FUNCTIONAL_CHECK.key:
        return point["measurement"], point["instruction"]
    test_level, _, test_level_unit = point["test_level"].partition(" ")
    return (
        point["measurement"],
        function_of(point),
        point["variant"].casefold(),
        quantity_or_none(point["nominal"], point["unit"]),
        quantity_or_none(point["range"], point["unit"]),
        decimal_or_none(point["frequency"]),
        quantity_or_none(test_level, test_level_unit),
    )


def name_without_stage(point: PointRecord) -> str:
    """Its name with its range, for a history that spans results as found and as left."""
    name = point_name(point)
    if point["stage"]:
        name = name.removesuffix(f", {Stage(point['stage']).label.lower()}")
    return f"{name}, {point['range']} {point['unit']} range" if point["range"] else name
