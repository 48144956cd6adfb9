"""The ambient conditions of a calibration, against the limits that hold for it."""

from decimal import Decimal

from procedures.calibration.plan import SetUp
from procedures.catalog.declaration import Condition, Measurement
from procedures.gum.decimals import decimal
from procedures.problems import Cause, Problem
from procedures.references.quantity import Quantity, number_text
from procedures.references.resolved import Temperatures


def limits_text(set_up: SetUp, condition: Condition) -> str:
    if condition.name in set_up.ambient_limits:
        low, high = set_up.ambient_limits[condition.name]
        return f"{low:f} to {high:f} {condition.unit}".strip()
    return condition.limits


def is_within(set_up: SetUp, condition: Condition) -> bool:
    """The laboratory's own limits come before the procedure's. A condition that is not recorded yet passes."""
    recorded = set_up.conditions.get(condition.name)
    if recorded is None:
        return True
    if condition.name in set_up.ambient_limits:
        low, high = set_up.ambient_limits[condition.name]
        return all(low <= extreme <= high for extreme in recorded.extremes)
    return all(map(condition.admits, recorded.extremes))


def outside_limits(set_up: SetUp) -> list[Problem]:
    return [
        Cause.CONDITION.of(
            condition=condition.label,
            recorded=f"{set_up.conditions[condition.name]} {condition.unit}",
            limits=limits_text(set_up, condition),
        )
        for condition in set_up.procedure.conditions
        if not is_within(set_up, condition)
    ]


def _celsius(condition: Condition, number: Decimal) -> Decimal:
    return Quantity(number, condition.unit).to("°C")


def recorded_temperature(set_up: SetUp) -> Decimal | None:
    condition = set_up.procedure.temperature
    if condition is None or condition.name not in set_up.conditions:
        return None
    return _celsius(condition, set_up.conditions[condition.name].value)


def reference_temperature(set_up: SetUp) -> Decimal | None:
    """The procedure's, or the recorded one if it names none."""
    condition = set_up.procedure.temperature
    if condition and condition.nominal is not None:
        return _celsius(condition, condition.nominal)
    return recorded_temperature(set_up)


def temperatures(set_up: SetUp) -> Temperatures | None:
    condition = set_up.procedure.temperature
    if condition is None:
        return None
    tolerance = Quantity(condition.tolerance or Decimal(0), condition.unit).difference_in("K")
    recorded = set_up.conditions.get(condition.name)
    if recorded is None:
        return Temperatures(tolerance=tolerance)
    lowest, highest = (_celsius(condition, extreme) for extreme in recorded.extremes)
    return Temperatures(lowest, highest, tolerance)


def result_temperature(set_up: SetUp, measurement: Measurement) -> Decimal | None:
    """The °C that a result holds at."""
    if measurement.holds_at:
        chosen = decimal(float(set_up.options[measurement.holds_at]))
        return Decimal(number_text(chosen))  # 23, not 23.0
    if measurement.at_reference_temperature:
        return reference_temperature(set_up)
    return recorded_temperature(set_up)
