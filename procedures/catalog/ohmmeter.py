"""Digital ohmmeters, against a standard resistor at each point."""

from dataclasses import replace

from procedures.catalog import parts
from procedures.catalog.declaration import (
    ITEM,
    Field,
    Kind,
    Measurement,
    Model,
    Origin,
    Procedure,
    Role,
    When,
)
from procedures.catalog.figures import Figure
from procedures.catalog.parts import Data, from_register, row, within_limit
from procedures.gum import RequestError
from procedures.gum.decimals import decimal
from procedures.references.functions import Direction

EQUATION = "Δ = (indication + d_resolution) - (R_s + d_drift + d_temperature + d_power)"
CALIBRATION, VERIFICATION = When("mode", ("calibration",)), When("mode", ("verification",))

FIELDS = (
    Field(
        "mode",
        "Mode",
        Kind.CHOICE,
        origin=Origin.OPTION,
        default="calibration",
        choices=(("calibration", "Calibration"), ("verification", "Verification")),
        sentences=(
            ("calibration", "Each resistor was taken at its certified value."),
            ("verification", "Each resistor was taken at its nominal value, within its class."),
        ),
        help=(
            "A calibration takes the resistor's certified value, a verification its nominal value and class."
        ),
    ),
    replace(parts.NOMINAL, required=False, minimum=0),
    parts.RANGE,
    Field("indication", "Indication", Kind.SERIES, at_level_of=ITEM),
    from_register("resolution", "Resolution", ITEM, "resolution"),
    from_register(
        "reference", "Certified value of the resistor", "reference", Figure.CERTIFIED, when=CALIBRATION
    ),
    from_register(
        "class_limit", "Class limit of the resistor", "reference", "class_limit", when=VERIFICATION
    ),
    from_register(
        "certified",
        "Certified value of the resistor",
        "reference",
        Figure.BEST_KNOWN,
        required=False,
        when=VERIFICATION,
    ),
    Field("drift_limit", "Drift limit", unit="", origin=Origin.REQUEST, required=False, minimum=0),
    replace(parts.DRIFT, when=CALIBRATION),
    # A verification takes the nominal value, to which a correction fitted to certified values does not apply.
    from_register(
        "stated_drift", "Stated drift limit", "reference", "drift_limit", required=False, when=VERIFICATION
    ),
    from_register("power_limit", "Power effect limit", "reference", "power_limit"),
    from_register("alpha", "Temperature coefficient α", "reference", "alpha"),
    from_register("beta", "Temperature coefficient β", "reference", "beta"),
    parts.temperature_limit(2),
    *parts.EXCURSION,
    Field(
        "temperature_bound",
        "Temperature bound",
        Kind.CHOICE,
        origin=Origin.OPTION,
        default="published",
        choices=(("published", "As published"), ("worst-case", "Worst case")),
        sentences=(
            ("published", "The effect of temperature on the resistors was bounded as the method publishes."),
            ("worst-case", "The effect of temperature on the resistors was bounded by its worst case."),
        ),
        help="The published bound is too small when α and β differ in sign.",
    ),
    *parts.SPECIFICATION,
)


def _temperature_swing(data: Data) -> tuple[float, list[tuple[str, str]]]:
    """The limit of the resistor's relative change with temperature, and warnings."""
    alpha, beta = data["alpha"], data["beta"]
    theta, warnings = parts.temperature_bound(data)
    if data["temperature_bound"] == "worst-case":
        return abs(alpha) * theta + abs(beta) * theta**2, warnings
    if alpha * beta * theta < 0:
        message = (
            "α and β differ in sign, so the published temperature bound is too small. The worst-case bound"
            " covers both sides."
        )
        warnings.append(("temperature-bound", message))
    # The published bound looks at +θ alone. It must still cover the temperatures that were recorded.
    deviations = (theta, data.get("temperature_above", 0), -data.get("temperature_below", 0))
    return max(abs(alpha * away + beta * away**2) for away in deviations), warnings


def _outside_class(data: Data) -> tuple[str, ...]:
    """A verification takes the resistor at its nominal value, which its certificate must bear out."""
    if data["mode"] != "verification" or "certified" not in data:
        return ()
    nominal = decimal(data["nominal"])
    deviation = abs(decimal(parts.value_of(data["certified"])) - nominal)
    vouched_for = decimal(data["certified"].get("half_width", 0))  # where the resistor was only verified
    if max(deviation, vouched_for) <= decimal(data["class_limit"]) * nominal:
        return ()
    reason = (
        "By its certificate and its drift, the resistor may be outside its class, so it cannot stand for its"
        " nominal value. Choose another resistor, or the mode Calibration."
    )
    return (reason,)


def build(data: Data, unit: str) -> Model:
    if data["mode"] == "calibration":
        standard = data["reference"]
        source = "reference"
    elif "nominal" in data:
        standard = within_limit(data["class_limit"] * data["nominal"], data["nominal"])
        source = "class_limit"
    else:
        raise RequestError("nominal", "“nominal” is required in a verification.")
    resistance = parts.value_of(standard)
    if "stated_drift" in data:
        drift = within_limit(data["stated_drift"] * resistance)
        drift_source = "stated_drift"
    else:
        drift = parts.drift_of(data, resistance)
        drift_source = "drift"
    swing, warnings = _temperature_swing(data)
    inputs = {
        "indication": row(data["indication"], "Indication", "indication", unit),
        "d_resolution": row(within_limit(data["resolution"] / 2), "Resolution", "resolution", unit),
        "R_s": row(standard, "Standard resistor", source, unit),
        "d_drift": row(drift, "Drift of the resistor", drift_source, unit),
        "d_temperature": row(within_limit(swing * resistance), "Temperature of the resistor", "alpha", unit),
        "d_power": row(
            within_limit(data["power_limit"] * resistance), "Power in the resistor", "power_limit", unit
        ),
    }
    applied = float(decimal(resistance) + decimal(parts.value_of(drift)))
    limits = parts.specified_limits(data, applied=resistance, indicated=parts.value_of(data["indication"]))
    return Model(
        {"model": EQUATION, "unit": unit, "inputs": inputs},
        warnings=tuple(warnings),
        limits=limits,
        unfit=_outside_class(data),
        applied=applied,
    )


VERSION_1 = Procedure(
    key="ohmmeter",
    version="1",
    title="Digital ohmmeters",
    summary=(
        "The ohmmeter measured a standard resistor at each point. The error is its indication minus the"
        " resistance."
    ),
    source="Volkov, Zakharov, Lapchenko, 2011",
    measurements=(
        Measurement(
            "ohmmeter",
            "Resistance measurement",
            "Error of indication",
            FIELDS,
            build,
            parts.electrical_quantity,
            point_units=("Ω",),
            allows=("range",),
            shown=("indication",),
            states="error",
            direction=Direction.MEASURE,
            applied_label="Value of the resistor",
        ),
    ),
    roles=(
        Role(
            "reference",
            "Standard resistor",
            per_point=True,
            certified_at_point=True,
            direction=Direction.SOURCE,
        ),
    ),
    conditions=(parts.temperature(20, 2), parts.HUMIDITY),
    verification=VERIFICATION,
)
PROCEDURE = replace(VERSION_1, version="2", measurements=tuple(map(parts.with_curve, VERSION_1.measurements)))
