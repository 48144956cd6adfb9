"""Working inductance standards, with the unit carried from a capacitor through transfer standards."""

from procedures.catalog import parts
from procedures.catalog.declaration import Field, Kind, Measurement, Model, Origin, Procedure, Role
from procedures.catalog.figures import Figure
from procedures.catalog.parts import Data, from_register, row, within_limit
from procedures.gum import RequestError

NEGLECTED = "A relative standard uncertainty. The paper neglects it."

FIELDS = (
    Field("measured", "Measured inductance", Kind.SERIES),
    from_register(
        "reference_U", "Relative U of the capacitor", "transfer", Figure.CHAIN_U, unit="", minimum=0
    ),
    from_register(
        "reference_k", "Coverage factor of the capacitor", "transfer", Figure.CHAIN_K, unit="", minimum=0
    ),
    from_register("steps", "Transfer chain", "transfer", Figure.CHAIN_STEPS, kind=Kind.STEPS, unit=""),
    Field(
        "divisor",
        "Divisor of the systematic limits",
        Kind.CHOICE,
        origin=Origin.OPTION,
        default="3",
        choices=(("3", "3, as published"), ("rectangular", "√3, rectangular")),
        or_number=True,
    ),
    Field(
        "thermostat", "Thermostat", unit="", origin=Origin.OPTION, required=False, minimum=0, help=NEGLECTED
    ),
    Field(
        "frequency",
        "Frequency error",
        unit="",
        origin=Origin.OPTION,
        required=False,
        minimum=0,
        help=NEGLECTED,
    ),
)


def build(data: Data, unit: str) -> Model:
    if not data["reference_k"]:
        raise RequestError("reference_k", "Must be greater than zero.")
    reference = {"value": 0, "U": data["reference_U"], "k": data["reference_k"]}
    inputs = {
        "measured": row(data["measured"], "Measured inductance", "measured", unit),
        "d_reference": row(reference, "Reference capacitor", "reference_U"),
    }
    factors = ["measured", "(1 + d_reference)"]
    for number, step in enumerate(data["steps"], 1):
        limit, name = step["systematic"], f"{step['from']} → {step['to']}"
        rectangular = data["divisor"] == "rectangular"
        systematic = within_limit(limit) if rectangular else {"value": 0, "u": limit / float(data["divisor"])}
        inputs[f"s_{number}"] = row(systematic, f"{name}, systematic", "steps")
        inputs[f"r_{number}"] = row({"value": 0, "u": step["random"]}, f"{name}, random", "steps")
        factors.append(f"(1 + s_{number} + r_{number})")
    for name in ("thermostat", "frequency"):
        if name in data:
            inputs[f"d_{name}"] = row({"value": 0, "u": data[name]}, name.capitalize(), name)
            factors.append(f"(1 + d_{name})")
    return Model({"model": f"L = {' * '.join(factors)}", "unit": unit, "inputs": inputs})


PROCEDURE = Procedure(
    key="inductance-chain",
    version="1",
    title="Inductance through a transfer chain",
    summary=(
        "The unit was carried from a certified capacitor through transfer standards, step by step, to the"
        " item."
    ),
    source="Velychko, Surdu, Shevkun, 2010",
    measurements=(
        Measurement(
            "inductance-chain",
            "Inductance",
            "Measured value",
            FIELDS,
            build,
            parts.electrical_quantity,
            point_units=("H",),
            allows=("frequency",),
        ),
    ),
    roles=(
        Role("transfer", "Standard compared with", per_point=True, at_nominal=False, needs_certificate=False),
    ),
    conditions=(parts.TEMPERATURE, parts.HUMIDITY),
)
