"""Each instrument of a test point at its own operating point."""

from collections.abc import Mapping
from dataclasses import replace

from procedures.calibration import conditions
from procedures.calibration.plan import Calibration, Point, SetUp
from procedures.catalog.declaration import ITEM, Measurement, Role
from procedures.catalog.figures import Figure
from procedures.problems import Unresolved
from procedures.references import certified, characteristics, rows
from procedures.references.equipment import Equipment
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity
from procedures.references.register import Register
from procedures.references.resolved import Use


def _range_of_its_terms(register: Register, item: Equipment, at: OperatingPoint) -> Quantity | None:
    """The item's range by its characteristics: the upper bound of a term “of range” is that range."""
    if not any(row.name == "spec_of_range" for row in item.characteristics):
        return None
    try:
        span, terms = characteristics.specification_terms(Use(register, item, at, is_item=True))
    except Unresolved:
        return None  # the inputs that ask for these terms report it
    return span if "spec_of_range" in terms else None


def item_point(calibration: Calibration, register: Register, point: Point) -> OperatingPoint:
    """With its direction, and with the range that the data sheet gives if the point names none."""
    measurement = calibration.set_up.procedure.measurement(point.measurement)
    at = replace(point.at, direction=measurement.direction)
    if measurement.result_unit == "":  # pure numbers are told apart by their quantity alone
        at = replace(at, function=measurement.quantity(at.unit, at.frequency is not None))
    if at.range is None:
        item = register.equipment[calibration.item]
        span = rows.range_at(item, at, is_item=True) or _range_of_its_terms(register, item, at)
        at = replace(at, range=span)
    return at


def result_point(set_up: SetUp, point: Point, measurement: Measurement) -> OperatingPoint:
    """The item's operating point, at the temperature that the result holds at. A standard's follows from it."""
    return replace(point.at, temperature=conditions.result_temperature(set_up, measurement))


def role_point(role: Role, item: OperatingPoint, point: Point) -> OperatingPoint:
    """A standard's operating point. It never takes the item's range, only one that is named for its role."""
    at = role.operates(item, point.test_level) if role.operates else replace(item, range=None)
    return replace(
        at,
        direction=role.direction,
        level=at.level if role.at_nominal else None,
        range=point.standard_ranges.get(role.name, at.range),
    )


def uses_at(
    calibration: Calibration, register: Register, point: Point, measurement: Measurement
) -> Mapping[str, Use]:
    """By role, for the item and each standard that is chosen."""
    set_up = calibration.set_up
    reference = conditions.reference_temperature(set_up)
    temperatures = conditions.temperatures(set_up)
    item = register.equipment[calibration.item]
    item_at = replace(point.at, temperature=reference)
    result_at = result_point(set_up, point, measurement)
    uses = {
        ITEM: Use(register, item, item_at, temperatures, is_item=True, period=set_up.specification_period)
    }
    for role in set_up.procedure.roles_of(measurement):
        if standard := calibration.standard(point, role.name):
            figures = {field.figure for field in measurement.fields if field.role == role.name}
            use = Use(
                register,
                register.equipment[standard],
                replace(role_point(role, result_at, point), temperature=reference),
                temperatures,
                functions=role.functions,
                corrects_temperature=role.corrects_temperature,
                specification_has_a_term=Figure.SPECIFICATION in figures,
                temperature_has_a_term=not figures.isdisjoint((Figure.TEMPERATURE, "alpha")),
            )
            uses[role.name] = certified.with_its_certificate(use)
    return uses
