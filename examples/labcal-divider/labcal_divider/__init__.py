"""A 1000:1 DC voltage divider: a calibrator at its input, and a voltmeter at its output."""

from dataclasses import replace

from procedures.catalog import parts
from procedures.catalog.declaration import Field, Kind, Measurement, Model, Procedure, Role
from procedures.catalog.figures import Figure
from procedures.catalog.parts import Data, from_register, row, within_limit
from procedures.references.functions import Direction
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity

RATIO = 1000

FIELDS = (
    parts.NOMINAL,
    Field("output", "Output voltage", Kind.SERIES, unit="V", at_level_of="voltmeter"),
    from_register("resolution", "Resolution of the voltmeter", "voltmeter", "resolution", unit="V"),
    from_register("voltmeter", "Correction of the voltmeter", "voltmeter", Figure.CORRECTION, unit="V"),
    from_register("input", "Voltage of the calibrator", "calibrator", Figure.CERTIFIED, unit="V"),
)


def voltmeter_point(item: OperatingPoint, test_level: Quantity | None) -> OperatingPoint:
    """A point's nominal value is the input voltage, and the voltmeter sees a thousandth of it."""
    assert item.level
    return OperatingPoint("V", "DC voltage", level=Quantity(item.level.to("V") / RATIO, "V"))


def build(data: Data, unit: str) -> Model:
    zero, zero_inputs = parts.less_zero(data, "resolution", "V")
    inputs = {
        "V_out": row(data["output"], "Output voltage", "output", "V"),
        "d_resolution": row(within_limit(data["resolution"] / 2), "Resolution", "resolution", "V"),
        **zero_inputs,
        "c": row(data["voltmeter"], "Correction of the voltmeter", "voltmeter", "V"),
        "V_in": row(data["input"], "Voltage of the calibrator", "input", "V"),
    }
    model = f"E = {RATIO} * (V_out + d_resolution{zero} + c) / V_in - 1"
    return Model({"model": model, "unit": unit, "inputs": inputs})


RATIO_ERROR = Measurement(
    key="divider-ratio",
    title="Ratio of the divider",
    result_label="Relative error of the output",
    fields=FIELDS,
    build=build,
    quantity=lambda unit, alternating: "DC voltage ratio",
    point_units=("V",),
    result_unit="µV/V",
    shown=("output",),
)
VERSION_1 = Procedure(
    key="divider",
    version="1",
    title="DC voltage dividers",
    summary="A calibrator fed the divider, and a voltmeter measured its output.",
    measurements=(RATIO_ERROR,),
    roles=(
        Role("calibrator", "Calibrator", direction=Direction.SOURCE),
        Role("voltmeter", "Voltmeter", direction=Direction.MEASURE, operates=voltmeter_point),
    ),
    conditions=(parts.temperature(23, 2),),
)
# Version 2 asks for the output with no input, and subtracts it. Work opened under version 1 goes on without it.
VERSION_2 = replace(
    VERSION_1,
    version="2",
    measurements=(replace(RATIO_ERROR, fields=(*FIELDS, replace(parts.ZERO, unit="V", required=True))),),
)
VERSIONS = (VERSION_1, VERSION_2)
