"""Current shunts at DC: a known current, and the voltage that it causes."""

from dataclasses import replace

from procedures.catalog import parts
from procedures.catalog.declaration import ITEM, Field, Kind, Measurement, Model, Origin, Procedure, Role
from procedures.catalog.figures import Figure
from procedures.catalog.parts import Data, Entry, from_register, row, within_limit
from procedures.gum import RequestError
from procedures.gum.decimals import decimal
from procedures.references.functions import Direction
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity

FIELDS = (
    parts.NOMINAL,
    Field("test_level", "Test current", unit="A", origin=Origin.POINT),
    Field("voltage", "Voltage", Kind.SERIES, unit="V", at_level_of="voltmeter"),
    replace(parts.ZERO, unit="V"),
    from_register("resolution", "Resolution of the voltmeter", "voltmeter", "resolution", unit="V"),
    from_register(
        "voltmeter_correction", "Correction of the voltmeter", "voltmeter", Figure.CORRECTION, unit="V"
    ),
    from_register(
        "voltmeter_specification",
        "Specification of the voltmeter",
        "voltmeter",
        Figure.SPECIFICATION,
        unit="V",
    ),
    from_register(
        "source_correction", "Correction of the current source", "source", Figure.CORRECTION, unit="A"
    ),
    from_register(
        "source_specification",
        "Specification of the current source",
        "source",
        Figure.SPECIFICATION,
        unit="A",
    ),
    from_register("item_temperature", "Temperature of the shunt", ITEM, Figure.TEMPERATURE, required=False),
    from_register("power_limit", "Self-heating of the shunt", ITEM, "power_limit", required=False),
    *(field for field in parts.SPECIFICATION if field.name in ("spec_of_reading", "spec_floor")),
)


def _current(test_level: Quantity | None) -> Quantity:
    if test_level is None:
        raise RequestError("test_level", "The point needs its test current.")
    return test_level


def source_point(item: OperatingPoint, test_level: Quantity | None) -> OperatingPoint:
    return OperatingPoint("A", "DC current", level=_current(test_level))


def voltmeter_point(item: OperatingPoint, test_level: Quantity | None) -> OperatingPoint:
    assert item.level
    volts = Quantity(item.level.to("Ω") * _current(test_level).to("A"), "V")
    return OperatingPoint("V", "DC voltage", level=volts.with_prefix())


def build(data: Data, unit: str) -> Model:
    if not data["test_level"]:
        raise RequestError("test_level", "It cannot be zero: the model divides by it.")
    zero, zero_inputs = parts.less_zero(data, "resolution", "V")
    inputs = {
        "V": row(data["voltage"], "Voltage across the shunt", "voltage", "V"),
        "d_resolution": row(
            within_limit(data["resolution"] / 2), "Resolution of the voltmeter", "resolution", "V"
        ),
        **zero_inputs,
        "c_V": row(data["voltmeter_correction"], "Correction of the voltmeter", "voltmeter_correction", "V"),
        "d_V": row(
            data["voltmeter_specification"], "Specification of the voltmeter", "voltmeter_specification", "V"
        ),
        "I": row(data["test_level"], "Setting of the current source", "test_level", "A"),
        "c_I": row(data["source_correction"], "Correction of the current source", "source_correction", "A"),
        "d_I": row(
            data["source_specification"], "Specification of the current source", "source_specification", "A"
        ),
    }
    of_item: dict[str, Entry] = {}
    if "item_temperature" in data:
        of_item["d_temperature"] = row(
            data["item_temperature"], "Temperature of the shunt", "item_temperature", unit
        )
    if "power_limit" in data:
        heating = within_limit(data["power_limit"] * data["nominal"])
        of_item["d_power"] = row(heating, "Self-heating of the shunt", "power_limit", unit)
    model = " - ".join((f"R = (V + d_resolution{zero} + c_V + d_V) / (I + c_I + d_I)", *of_item))
    return Model({"model": model, "unit": unit, "inputs": inputs | of_item}, limits=_limits(data))


def _limits(data: Data) -> tuple[float, float] | None:
    """The result is the resistance itself, so its limits lie about the nominal value."""
    nominal = data["nominal"]
    tolerance = parts.specified_limits({**data, "spec_basis": "applied"}, applied=nominal, indicated=nominal)
    if tolerance is None:
        return None
    low, high = (float(decimal(nominal) + decimal(limit)) for limit in tolerance)
    return low, high


PROCEDURE = Procedure(
    key="shunt",
    version="1",
    title="Current shunts",
    summary=(
        "A known direct current was passed through the shunt, and the voltage at its potential terminals was"
        " measured. The resistance is the voltage divided by the current."
    ),
    measurements=(
        Measurement(
            "shunt",
            "Resistance of the shunt",
            "Measured value",
            FIELDS,
            build,
            parts.electrical_quantity,
            point_units=("Ω",),
            needs=("nominal", "test_level"),
            shown=("test_level",),
            direction=Direction.SOURCE,
            test_level_unit="A",
        ),
    ),
    roles=(
        Role("source", "Current source", direction=Direction.SOURCE, operates=source_point),
        Role("voltmeter", "Voltmeter", direction=Direction.MEASURE, operates=voltmeter_point),
    ),
    conditions=(parts.temperature(23, 2), parts.HUMIDITY),
)
