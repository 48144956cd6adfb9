"""Resistance, inductance and capacitance standards, by substitution on one bridge."""

from dataclasses import replace

from procedures.catalog import losses, parts
from procedures.catalog.declaration import (
    ITEM,
    Check,
    Field,
    Kind,
    Measurement,
    Model,
    ModelRequest,
    Origin,
    Procedure,
    Role,
    Setting,
)
from procedures.catalog.figures import Figure
from procedures.catalog.parts import Data, Entry, from_register, row, within_limit
from procedures.gum import RequestError
from procedures.references.functions import Direction

EQUATION = (
    "X = item * r_res_item * r_transfer * (reference + p_rounding + p_drift + p_temp_ref)"
    " / (r_res_ref * reference_measured) - p_temp_item"
)

FIELDS = (
    parts.NOMINAL,
    Field("reference_measured", "Reference on the bridge", Kind.SERIES, fewest=2, at_level_of="reference"),
    Field("item", "Item on the bridge", Kind.SERIES, fewest=2, at_level_of="bridge"),
    from_register("reference", "Certified value of the reference", "reference", Figure.CERTIFIED),
    from_register(
        "reference_last_digit", "Last digit of the certified value", "reference", Figure.LAST_DIGIT, minimum=0
    ),
    Field("drift_limit", "Drift limit", origin=Origin.REQUEST, required=False, minimum=0),
    parts.DRIFT,
    from_register("reference_tc", "Temperature coefficient of the reference", "reference", "alpha"),
    from_register("item_tc", "Temperature coefficient of the item", ITEM, "alpha"),
    from_register(
        "reference_beta", "Temperature coefficient β of the reference", "reference", "beta", required=False
    ),
    from_register("item_beta", "Temperature coefficient β of the item", ITEM, "beta", required=False),
    from_register("resolution", "Resolution of the bridge", "bridge", "resolution"),
    from_register("transfer_limit", "Transfer limit of the bridge", "bridge", "transfer_limit"),
    parts.temperature_limit(1),
    *parts.EXCURSION,
    Field(
        "temperature_correlation",
        "Correlation of the two temperatures",
        unit="",
        origin=Origin.OPTION,
        default=0,
        minimum=-1,
        maximum=1,
        help="The published method takes 0. Enter a value near 1 if item and reference are in one thermal chamber.",
        sentence="The temperatures of item and reference were taken to have a correlation of {value}.",
    ),
)


def reference_inputs(data: Data, unit: str, reference_swing: float) -> dict[str, Entry]:
    """The model's inputs that come from the reference and the bridge."""
    resolution = within_limit(data["resolution"] / (2 * data["nominal"]), 1)
    return {
        "reference": row(data["reference"], "Certified value of the reference", "reference", unit),
        "r_res_item": row(resolution, "Resolution, item", "resolution"),
        "r_res_ref": row(resolution, "Resolution, reference", "resolution"),
        "r_transfer": row(
            within_limit(data["transfer_limit"], 1), "Transfer by the bridge", "transfer_limit"
        ),
        "p_rounding": row(
            within_limit(data["reference_last_digit"] / 2),
            "Rounding of the certified value",
            "reference_last_digit",
            unit,
        ),
        "p_drift": row(parts.drift_of(data), "Drift of the reference", "drift", unit),
        "p_temp_ref": row(
            within_limit(reference_swing), "Temperature of the reference", "reference_tc", unit
        ),
    }


def build(data: Data, unit: str) -> Model:
    nominal = data["nominal"]
    if nominal <= 0:
        raise RequestError("nominal", "Must be greater than zero.")
    if not parts.value_of(data["reference_measured"]):
        raise RequestError("reference_measured", "The reference cannot read zero: the model divides by it.")
    theta, warnings = parts.temperature_bound(data)

    def swing(alpha: float, beta: float) -> float:
        return nominal * (abs(alpha) * theta + abs(beta) * theta**2)

    reference_swing = swing(data["reference_tc"], data.get("reference_beta", 0))
    item_swing = swing(data["item_tc"], data.get("item_beta", 0))
    inputs = {
        "item": row(data["item"], "Item on the bridge", "item", unit),
        "reference_measured": row(
            data["reference_measured"], "Reference on the bridge", "reference_measured", unit
        ),
        **reference_inputs(data, unit, reference_swing),
        "p_temp_item": row(within_limit(item_swing), "Temperature of the item", "item_tc", unit),
    }
    request: ModelRequest = {"model": EQUATION, "unit": unit, "inputs": inputs}
    if r := data["temperature_correlation"]:
        if data["reference_tc"] * data["item_tc"] * theta < 0:
            # One temperature then moves the two values apart, so the effects add where like ones cancel.
            r = -r
            message = "The temperature coefficients differ in sign, so a common temperature adds to the uncertainty."
            warnings.append(("opposite-coefficients", message))
        request["correlations"] = [["p_temp_ref", "p_temp_item", r]]
    for name in ("item", "reference_measured", "reference"):
        if abs(parts.value_of(data[name]) / nominal - 1) > 0.1:
            message = (
                f"{inputs[name]['label']} is over 10 % from the nominal value; substitution needs like"
                " values."
            )
            warnings.append(("far-from-nominal", message))
    return losses.with_loss(Model(request, tuple(warnings)), data, unit)


VERSION_1 = Procedure(
    key="substitution",
    version="1",
    title="Substitution of R, L and C standards",
    summary=(
        "The item and a reference of the same nominal value were measured in turn on one bridge with"
        " unchanged settings."
    ),
    source="Central Military Metrology Centre, Poland",
    measurements=(
        Measurement(
            "substitution",
            "Value of the standard",
            "Measured value",
            FIELDS,
            build,
            parts.electrical_quantity,
            point_units=("Ω", "H", "F"),
            allows=("frequency",),
            direction=Direction.SOURCE,
            at_reference_temperature=True,
        ),
    ),
    roles=(
        Role(
            "reference",
            "Reference standard",
            per_point=True,
            same_type_as_item=True,
            direction=Direction.SOURCE,
        ),
        Role("bridge", "Bridge", direction=Direction.MEASURE),
    ),
    conditions=(parts.temperature(23, 1), parts.HUMIDITY, parts.PRESSURE),
    checklist=(Check("zeroing", "Leads zeroed once, for both measurements"),),
    settings=(Setting("test_level", "Test level", "1 V", sentence="The test level was {value}."),),
    acclimatisation_hours=24,
)

CONDITIONS = {
    "room": "Dust, interference and the mains are within the room's limits",
    "terminals": "Both standards have like terminals",
    "acclimatised": "The reference and the bridge have acclimatised for 24 h too",
    "prompt": "The two series follow each other without delay",
}
VERSION_2 = replace(
    VERSION_1,
    version="2",
    checklist=(
        *VERSION_1.checklist,
        *(Check(name, label, required=False) for name, label in CONDITIONS.items()),
    ),
)
PROCEDURE = replace(
    VERSION_2,
    version="3",
    measurements=(
        replace(
            VERSION_2.measurements[0],
            fields=(*FIELDS, *losses.FIELDS),
            further=tuple(losses.RESULTS.values()),
        ),
    ),
)
