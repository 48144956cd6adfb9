"""Diode and thermoelectric power sensors: VSWR and efficiency over frequency."""

from decimal import Decimal

from procedures.catalog import parts
from procedures.catalog.declaration import (
    ITEM,
    Check,
    Condition,
    Field,
    Kind,
    Measurement,
    Model,
    Origin,
    Procedure,
    Role,
)
from procedures.catalog.figures import Figure
from procedures.catalog.parts import Data, from_register, row, within_limit
from procedures.gum import RequestError

FREQUENCY = Field("frequency", "Frequency", unit="Hz", origin=Origin.POINT, minimum=10e6, maximum=18e9)

VSWR_FIELDS = (
    FREQUENCY,
    Field("indication", "Indicated VSWR", Kind.SERIES, unit="", fewest=5, minimum=1),
    from_register("meter", "Correction of the VSWR meter", "meter", Figure.CORRECTION, unit=""),
    from_register("gamma_load", "|Γ| of the meter's port", "meter", "gamma", maximum=1),
    from_register(
        "gamma_item",
        "|Γ| of the item",
        ITEM,
        "gamma",
        maximum=1,
        required=False,
        help="From the VSWR if left empty.",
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
    from_register("gamma_item", "|Γ| of the item", ITEM, "gamma", maximum=1),
)


def build_vswr(data: Data, unit: str) -> Model:
    vswr = parts.value_of(data["indication"])
    mismatch = 2 * data.get("gamma_item", (vswr - 1) / (vswr + 1)) * data["gamma_load"]
    inputs = {
        "indication": row(data["indication"], "Indicated VSWR", "indication"),
        "d_meter": row(data["meter"], "Correction of the meter", "meter"),
        "d_mismatch": row(within_limit(mismatch, 0, "arcsine"), "Mismatch", "gamma_load"),
    }
    return Model({"model": "VSWR = indication + d_meter + d_mismatch", "unit": unit, "inputs": inputs})


def build_efficiency(data: Data, unit: str) -> Model:
    for name in ("reference_power", "reference_factor"):
        if not parts.value_of(data[name]):
            raise RequestError(name, "Must be greater than zero.")
    mismatch = 2 * data["gamma_item"] * data["gamma_reference"]
    inputs = {
        "item_power": row(data["item_power"], "Power on the item", "item_power", "mW"),
        "reference_power": row(data["reference_power"], "Power on the reference", "reference_power", "mW"),
        "reference_factor": row(data["reference_factor"], "Factor of the reference", "reference_factor"),
        "m": row(within_limit(mismatch, 1, "arcsine"), "Mismatch", "gamma_reference"),
    }
    model = "K_eff = item_power / (reference_factor * reference_power) * m"
    return Model({"model": model, "unit": unit, "inputs": inputs})


INSPECTION = {
    "complete": "The item is complete",
    "undamaged": "No damage to case or connectors",
    "controls": "Controls and fuses are in order",
    "clean": "Connectors are clean",
    "cables": "Cables are sound",
    "markings": "Finish and markings are intact",
    "no_loose_parts": "No loose parts inside",
}

PROCEDURE = Procedure(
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
        Role("reference", "Reference sensor", at_nominal=False),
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
