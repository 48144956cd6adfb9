"""Multimeters against a calibrator, and sources against a reference meter."""

from dataclasses import replace

from procedures.catalog import parts
from procedures.catalog.declaration import (
    ITEM,
    Field,
    Kind,
    Measurement,
    Model,
    ModelRequest,
    Origin,
    Procedure,
    Role,
)
from procedures.catalog.figures import Figure
from procedures.catalog.parts import Data, Entry, from_register, row, within_limit
from procedures.gum import RequestError
from procedures.gum.decimals import decimal
from procedures.gum.units import parse_unit
from procedures.references.functions import Direction

STATED_TERMS = (
    Field(
        "reference_of_reading",
        "Reference specification: of reading",
        unit="",
        origin=Origin.REQUEST,
        required=False,
        minimum=0,
    ),
    Field(
        "reference_floor",
        "Reference specification: fixed term",
        origin=Origin.REQUEST,
        required=False,
        minimum=0,
    ),
)


def _reference_fields(role: str) -> tuple[Field, ...]:
    return (
        from_register("correction", "Correction of the reference", role, Figure.CORRECTION),
        from_register(
            "specification", "Specification of the reference", role, Figure.SPECIFICATION, required=False
        ),
        from_register(
            "reference_temperature", "Temperature of the reference", role, Figure.TEMPERATURE, required=False
        ),
        *STATED_TERMS,
    )


def _specification(data: Data) -> Entry:
    """A calibration takes it from the register. A request may state its two terms instead."""
    stated = [field.name for field in STATED_TERMS if field.name in data]
    if "specification" in data:
        if stated:
            raise RequestError(stated[0], "Give either the specification or its terms, not both.")
        return data["specification"]
    for field in STATED_TERMS:
        if field.name not in data:
            raise RequestError(field.name, f"“{field.name}” is required: {field.label}.")
    return within_limit(data["reference_of_reading"] * abs(data["nominal"]) + data["reference_floor"])


def _reference_inputs(data: Data, unit: str) -> dict[str, Entry]:
    # The specification covers drift and linearity between the reference's calibrations.
    inputs = {
        "correction": row(data["correction"], "Correction of the reference", "correction", unit),
        "d_specification": row(_specification(data), "Specification of the reference", "specification", unit),
    }
    if "reference_temperature" in data:
        label = "Temperature of the reference"
        inputs["d_temperature"] = row(data["reference_temperature"], label, "reference_temperature", unit)
    return inputs


def _sum_of(*entries: Entry | float, minus: Entry | float = 0) -> float:
    """Adds the inputs' values in decimal, so that a tolerance limit which follows from the sum is exact."""
    total = sum(decimal(parts.value_of(entry)) for entry in entries)
    return float(total - decimal(parts.value_of(minus)))


METER_FIELDS = (
    parts.NOMINAL,
    parts.RANGE,
    Field("indication", "Indication", Kind.SERIES, at_level_of=ITEM),
    from_register("resolution", "Resolution", ITEM, "resolution"),
    *_reference_fields("calibrator"),
    *parts.SPECIFICATION,
)
SOURCE_FIELDS = (
    parts.NOMINAL,
    parts.RANGE,
    Field("measured", "Reading of the reference", Kind.SERIES, at_level_of="meter"),
    from_register("resolution", "Resolution of the setting", ITEM, "resolution", required=False),
    from_register("reference_resolution", "Resolution of the reference", "meter", "resolution"),
    *_reference_fields("meter"),
    *parts.SPECIFICATION,
)


def _request(model: str, unit: str, inputs: dict[str, Entry]) -> ModelRequest:
    if parse_unit(unit).offset and unit != "°C":
        # The engine would take a correction of 0 °F for a temperature. All terms share the unit, so it can go.
        inputs = {name: {**entry, "unit": ""} for name, entry in inputs.items()}
    return {"model": model, "unit": unit, "inputs": inputs}


def build_meter(data: Data, unit: str) -> Model:
    zero, zero_inputs = parts.less_zero(data, "resolution", unit)
    reference = _reference_inputs(data, unit)
    inputs = {
        "indication": row(data["indication"], "Indication", "indication", unit),
        "d_resolution": row(within_limit(data["resolution"] / 2), "Resolution", "resolution", unit),
        **zero_inputs,
        "setting": row(data["nominal"], "Setting of the calibrator", "nominal", unit),
        **reference,
    }
    model = f"E = (indication + d_resolution{zero}) - (setting + {' + '.join(reference)})"
    indicated = _sum_of(data["indication"], minus=data.get("zero", 0))
    limits = parts.specified_limits(data, applied=data["nominal"], indicated=indicated)
    applied = _sum_of(data["nominal"], data["correction"])
    return Model(_request(model, unit, inputs), limits=limits, applied=applied)


def build_source(data: Data, unit: str) -> Model:
    zero, zero_inputs = parts.less_zero(data, "reference_resolution", unit)
    reference = _reference_inputs(data, unit)
    resolution = within_limit(data["reference_resolution"] / 2)
    inputs = {
        "setting": row(data["nominal"], "Setting of the source", "nominal", unit),
        "measured": row(data["measured"], "Reading of the reference", "measured", unit),
        "d_resolution": row(resolution, "Resolution of the reference", "reference_resolution", unit),
        **zero_inputs,
        **reference,
    }
    model = f"E = setting - (measured + d_resolution{zero} + {' + '.join(reference)})"
    measured = _sum_of(data["measured"], minus=data.get("zero", 0))
    limits = parts.specified_limits(data, applied=measured, indicated=data["nominal"])
    applied = _sum_of(measured, data["correction"])
    return Model(_request(model, unit, inputs), limits=limits, applied=applied)


VERSION_1 = Procedure(
    key="direct-comparison",
    version="1",
    title="Direct comparison of multimeters and sources",
    summary=(
        "The item was compared directly with a reference. The error is its indication or setting minus the"
        " reference value."
    ),
    measurements=(
        Measurement(
            "direct-meter",
            "Measuring functions",
            "Error of indication",
            METER_FIELDS,
            build_meter,
            parts.electrical_quantity,
            allows=("frequency", "range"),
            shown=("indication",),
            states="error",
            direction=Direction.MEASURE,
            applied_label="Applied",
        ),
        Measurement(
            "direct-source",
            "Source functions",
            "Error of setting",
            SOURCE_FIELDS,
            build_source,
            parts.electrical_quantity,
            allows=("frequency", "range"),
            states="error",
            direction=Direction.SOURCE,
            applied_label="Measured value",
        ),
    ),
    roles=(
        Role("calibrator", "Calibrator (for a meter)", direction=Direction.SOURCE),
        Role("meter", "Reference meter (for a source)", direction=Direction.MEASURE),
    ),
    conditions=(parts.temperature(23, 2), parts.HUMIDITY),
)
VERSION_2 = replace(
    VERSION_1,
    version="2",
    measurements=tuple(
        replace(measurement, fields=(*measurement.fields, parts.ZERO), shown=(*measurement.shown, "zero"))
        for measurement in VERSION_1.measurements
    ),
)
_METER, _SOURCE = VERSION_2.measurements
PROCEDURE = replace(VERSION_2, version="3", measurements=(parts.with_curve(_METER), _SOURCE))
