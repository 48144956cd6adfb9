"""Multimeters against a calibrator, and sources against a reference meter."""

from procedures.catalog import parts
from procedures.catalog.declaration import ITEM, Field, Kind, Measurement, Model, Procedure, Role
from procedures.catalog.figures import Figure
from procedures.catalog.parts import Data, Entry, from_register, row, within_limit


def _reference_fields(role: str) -> tuple[Field, ...]:
    return (
        from_register("correction", "Correction of the reference", role, Figure.CORRECTION),
        from_register("reference_of_reading", "Reference specification: of reading", role, "spec_of_reading"),
        from_register("reference_floor", "Reference specification: fixed term", role, "spec_floor"),
    )


def _reference_inputs(data: Data, unit: str) -> dict[str, Entry]:
    # The specification covers drift, temperature and linearity between the reference's calibrations.
    limit = data["reference_of_reading"] * abs(data["nominal"]) + data["reference_floor"]
    return {
        "correction": row(data["correction"], "Correction of the reference", "correction", unit),
        "d_specification": row(
            within_limit(limit), "Specification of the reference", "reference_of_reading", unit
        ),
    }


METER_FIELDS = (
    parts.NOMINAL,
    parts.RANGE,
    Field("indication", "Indication", Kind.SERIES),
    from_register("resolution", "Resolution", ITEM, "resolution"),
    *_reference_fields("calibrator"),
    *parts.SPECIFICATION,
)
SOURCE_FIELDS = (
    parts.NOMINAL,
    parts.RANGE,
    Field("measured", "Reading of the reference", Kind.SERIES),
    from_register("resolution", "Resolution of the setting", ITEM, "resolution", required=False),
    from_register("reference_resolution", "Resolution of the reference", "meter", "resolution"),
    *_reference_fields("meter"),
    *parts.SPECIFICATION,
)


def build_meter(data: Data, unit: str) -> Model:
    inputs = {
        "indication": row(data["indication"], "Indication", "indication", unit),
        "d_resolution": row(within_limit(data["resolution"] / 2), "Resolution", "resolution", unit),
        "setting": row(data["nominal"], "Setting of the calibrator", "nominal", unit),
        **_reference_inputs(data, unit),
    }
    model = "E = (indication + d_resolution) - (setting + correction + d_specification)"
    limits = parts.specified_limits(
        data, applied=data["nominal"], indicated=parts.value_of(data["indication"])
    )
    return Model({"model": model, "unit": unit, "inputs": inputs}, limits=limits)


def build_source(data: Data, unit: str) -> Model:
    resolution = within_limit(data["reference_resolution"] / 2)
    inputs = {
        "setting": row(data["nominal"], "Setting of the source", "nominal", unit),
        "measured": row(data["measured"], "Reading of the reference", "measured", unit),
        "d_resolution": row(resolution, "Resolution of the reference", "reference_resolution", unit),
        **_reference_inputs(data, unit),
    }
    model = "E = setting - (measured + d_resolution + correction + d_specification)"
    limits = parts.specified_limits(data, applied=parts.value_of(data["measured"]), indicated=data["nominal"])
    return Model({"model": model, "unit": unit, "inputs": inputs}, limits=limits)


PROCEDURE = Procedure(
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
        ),
        Measurement(
            "direct-source",
            "Source functions",
            "Error of setting",
            SOURCE_FIELDS,
            build_source,
            parts.electrical_quantity,
            allows=("frequency", "range"),
            shown=("measured",),
            states="error",
        ),
    ),
    roles=(Role("calibrator", "Calibrator (for a meter)"), Role("meter", "Reference meter (for a source)")),
    conditions=(parts.temperature(23, 2), parts.HUMIDITY),
)
