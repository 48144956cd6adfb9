"""Diode and thermoelectric power sensors: VSWR and efficiency over frequency."""

from dataclasses import replace
from decimal import Decimal

from procedures.catalog import mismatch, parts
from procedures.catalog.declaration import (
    ITEM,
    Check,
    Condition,
    Field,
    Kind,
    Measured,
    Measurement,
    Model,
    ModelRequest,
    Origin,
    Procedure,
    Role,
)
from procedures.catalog.figures import Figure
from procedures.catalog.parts import Data, from_register, row, within_limit
from procedures.gum import RequestError

FREQUENCY = Field("frequency", "Frequency", unit="Hz", origin=Origin.POINT, minimum=10e6, maximum=18e9)

# What a reference is, and whether its factor is true over indicated power (a correction factor) or the inverse.
THROUGH_CORRECTION = "Through-power correction factor"  # as published
REFERENCES = {
    THROUGH_CORRECTION: ("through", "correction"),
    "Through-power calibration factor": ("through", "calibration"),
    "Terminating sensor correction factor": ("terminating", "correction"),
    "Terminating sensor calibration factor": ("terminating", "calibration"),
    "Power sensor efficiency": ("terminating", "calibration"),  # this procedure's own result
}


def reflection(vswr: float) -> float:
    return (vswr - 1) / (vswr + 1)


MOST_POWER_RATIO = 100  # a wrong prefix makes it about 1000
INDICATED_GAMMA = Measured("power-vswr", "indication", reflection)  # for the VSWR's own mismatch
MEASURED_GAMMA = Measured("power-vswr", "indication", lambda vswr: reflection(max(vswr, 1)), "meter")

VSWR_FIELDS = (
    FREQUENCY,
    Field("indication", "Indicated VSWR", Kind.SERIES, unit="", fewest=5, minimum=1, from_sweep="vswr"),
    from_register("meter", "Correction of the VSWR meter", "meter", Figure.CORRECTION, unit=""),
    from_register("gamma_load", "|Γ| of the matched load", "meter", "gamma", maximum=1),
    from_register(
        "gamma_item",
        "|Γ| of the item",
        ITEM,
        "gamma",
        maximum=1,
        required=False,
        help="If this is left empty, it follows from the VSWR.",
        at_least=INDICATED_GAMMA,
    ),
)
EFFICIENCY_FIELDS = (
    FREQUENCY,
    Field("reference_power", "Power on the reference", Kind.SERIES, unit="mW", fewest=2, minimum=0),
    Field("item_power", "Power on the item", Kind.SERIES, unit="mW", fewest=2, minimum=0),
    from_register(
        "reference_factor", "Factor of the reference", "reference", Figure.CERTIFIED, unit="", minimum=0
    ),
    from_register("gamma_reference", "|Γ| of the reference", "reference", "gamma", maximum=1),
    from_register(
        "gamma_item", "|Γ| of the item", ITEM, "gamma", maximum=1, at_least=MEASURED_GAMMA, from_sweep="gamma"
    ),
    from_register(
        "reference_meaning",
        "Meaning of the reference's factor",
        "reference",
        Figure.FUNCTION,
        kind=Kind.CHOICE,
        unit="",
        default=THROUGH_CORRECTION,
        choices=tuple((name, name) for name in REFERENCES),
    ),
    Field(
        "gamma_generator",
        "|Γ| of the generator",
        unit="",
        origin=Origin.OPTION,
        required=False,
        minimum=0,
        maximum=1,
        help="This is needed only if the reference is a terminating sensor.",
        sentence="The generator's reflection coefficient was taken to have a magnitude of {value}.",
    ),
)


def build_vswr(data: Data, unit: str) -> Model:
    vswr = parts.value_of(data["indication"])
    limit = 2 * data.get("gamma_item", reflection(vswr)) * data["gamma_load"]
    inputs = {
        "indication": row(data["indication"], "Indicated VSWR", "indication"),
        "d_meter": row(data["meter"], "Correction of the meter", "meter"),
        "d_mismatch": row(within_limit(limit, 0, "arcsine"), "Mismatch with the matched load", "gamma_load"),
    }
    return Model({"model": "VSWR = indication + d_meter + d_mismatch", "unit": unit, "inputs": inputs})


def _mismatches(data: Data, kind: str) -> tuple[str, dict[str, parts.Entry]]:
    """The factors of the model, and their inputs."""

    def bound(first: str, second: str, label: str, source: str) -> parts.Entry:
        return row(within_limit(2 * data[first] * data[second], 1, "arcsine"), label, source)

    if kind == "through":
        return "m", {"m": bound("gamma_item", "gamma_reference", "Mismatch", "gamma_reference")}
    # The two sensors are connected to the generator in turn, and never to each other.
    if "gamma_generator" not in data:
        raise RequestError("gamma_generator", "It is needed with a terminating sensor as the reference.")
    return "m_item * m_reference", {
        "m_item": bound("gamma_generator", "gamma_item", "Mismatch of the item", "gamma_item"),
        "m_reference": bound(
            "gamma_generator", "gamma_reference", "Mismatch of the reference", "gamma_reference"
        ),
    }


def _request(data: Data, unit: str, product: str, mismatches: dict[str, parts.Entry]) -> ModelRequest:
    """`product` is the mismatch factor, and `mismatches` are its inputs."""
    inputs = {
        "item_power": row(data["item_power"], "Power on the item", "item_power", "mW"),
        "reference_power": row(data["reference_power"], "Power on the reference", "reference_power", "mW"),
        "reference_factor": row(data["reference_factor"], "Factor of the reference", "reference_factor"),
        **mismatches,
    }
    _, factor = REFERENCES[data.get("reference_meaning", THROUGH_CORRECTION)]
    if factor == "correction":
        model = f"K_eff = item_power / (reference_factor * reference_power) * {product}"
    else:
        model = f"K_eff = item_power * reference_factor / reference_power * {product}"
    return {"model": model, "unit": unit, "inputs": inputs}


def _with_mismatch(data: Data, unit: str) -> Model:
    """Bounded or corrected as the option says, with the other beside it where the phases are known."""
    kind, _ = REFERENCES[data.get("reference_meaning", THROUGH_CORRECTION)]
    wants_correction = data.get("mismatch") == "corrected"
    corrected = None
    warnings = []
    if wants_correction or mismatch.has_phases(data, kind):
        try:
            corrected = _request(data, unit, mismatch.FACTORS[kind], mismatch.reflections(data, kind))
        except RequestError as error:
            if wants_correction:
                raise
            lacking = next(field.label for field in mismatch.FIELDS if field.name == error.field)
            warnings.append(("no-correction", f"To show the mismatch corrected too, enter “{lacking}”."))
    bounds, bound_warnings = mismatch.with_measured_magnitudes(data)
    bounded = _request(data, unit, *_mismatches(bounds, kind))
    if corrected and wants_correction:
        return Model(corrected, alternative=("With the mismatch only bounded", bounded))
    alternative = ("With the mismatch corrected", corrected) if corrected else None
    return Model(bounded, (*warnings, *bound_warnings), alternative=alternative)


def build_efficiency(data: Data, unit: str) -> Model:
    for name in ("reference_power", "reference_factor"):
        if not parts.value_of(data[name]):
            raise RequestError(name, "Must be greater than zero.")
    model = _with_mismatch(data, unit)
    ratio = parts.value_of(data["item_power"]) / parts.value_of(data["reference_power"])
    if 1 / MOST_POWER_RATIO < ratio < MOST_POWER_RATIO:
        return model
    reason = f"The item shows {ratio:.3g} times the reference's power. Check the units of the readings."
    return replace(model, unfit=(reason,))


INSPECTION = {
    "complete": "The item is complete",
    "undamaged": "No damage to case or connectors",
    "controls": "Controls and fuses are in order",
    "clean": "Connectors are clean",
    "cables": "Cables are sound",
    "markings": "Finish and markings are intact",
    "no_loose_parts": "No loose parts inside",
}

VERSION_1 = Procedure(
    key="power-sensor",
    version="1",
    title="Power sensors",
    summary=(
        "At each frequency the VSWR was measured with a VSWR meter, and the efficiency by comparison with a"
        " reference sensor."
    ),
    source="Nikolaenko, Nikolaenko, Pachinin",
    measurements=(
        Measurement(
            "power-vswr",
            "Voltage standing wave ratio",
            "VSWR",
            VSWR_FIELDS,
            build_vswr,
            lambda unit, alternating: "VSWR",
            result_unit="",
            needs=("frequency",),
        ),
        Measurement(
            "power-efficiency",
            "Efficiency",
            "Efficiency",
            EFFICIENCY_FIELDS,
            build_efficiency,
            lambda unit, alternating: "Power sensor efficiency",
            result_unit="",
            needs=("frequency",),
        ),
    ),
    roles=(
        Role("meter", "VSWR meter", at_nominal=False),
        Role("reference", "Reference sensor", at_nominal=False, functions=tuple(REFERENCES)),
    ),
    conditions=(
        parts.temperature(20, 5),
        Condition("humidity", "Relative humidity", "%RH", Decimal(65), Decimal(15)),
        Condition("pressure", "Air pressure", "kPa", Decimal(100), Decimal(4)),
        Condition("mains_voltage", "Mains voltage", "V", Decimal(230), Decimal(23)),
        Condition("mains_frequency", "Mains frequency", "Hz", Decimal(50), Decimal("0.5")),
    ),
    checklist=(
        Check("undisturbed", "No vibration or strong fields"),
        *(Check(name, label, "Visual inspection") for name, label in INSPECTION.items()),
        Check("function", "The sensor responds to applied power", "Function test"),
    ),
)
_VSWR, _EFFICIENCY = VERSION_1.measurements
PROCEDURE = replace(
    VERSION_1,
    version="2",
    measurements=(
        _VSWR,
        replace(_EFFICIENCY, fields=(*mismatch.FIELDS, *EFFICIENCY_FIELDS, mismatch.TREATMENT)),
    ),
)
