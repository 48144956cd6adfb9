"""Working inductance standards, with the unit carried from a capacitor through transfer standards."""

import math

from procedures.catalog import parts
from procedures.catalog.declaration import (
    ITEM,
    Detail,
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
from procedures.gum import RequestError, parse_input
from procedures.references.functions import Direction

K = 2
NEGLECTED = "An optional relative standard uncertainty. The published method neglects it."

FIELDS = (
    Field("measured", "Measured inductance", Kind.SERIES, at_level_of=ITEM),
    from_register(
        "reference_U", "Relative U at the start of the chain", "transfer", Figure.CHAIN_U, unit="", minimum=0
    ),
    from_register(
        "reference_k",
        "Coverage factor at the start of the chain",
        "transfer",
        Figure.CHAIN_K,
        unit="",
        minimum=0,
    ),
    from_register(
        "reference_dof",
        "Degrees of freedom at the start of the chain",
        "transfer",
        Figure.CHAIN_DOF,
        unit="",
        required=False,
        minimum=1,
    ),
    from_register(
        "reference_shift",
        "Relative change found at the start of the chain",
        "transfer",
        Figure.CHAIN_SHIFT,
        unit="",
        required=False,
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
        sentences=(
            ("3", "Each step's systematic limit was taken as three standard uncertainties."),
            ("rectangular", "Each step's systematic limit was taken as that of a rectangular distribution."),
        ),
    ),
    Field(
        "thermostat",
        "Thermostat",
        unit="",
        origin=Origin.OPTION,
        required=False,
        minimum=0,
        help=NEGLECTED,
        sentence="The thermostat adds a relative standard uncertainty of {value}.",
    ),
    Field(
        "frequency",
        "Frequency error",
        unit="",
        origin=Origin.OPTION,
        required=False,
        minimum=0,
        help=NEGLECTED,
        sentence="The frequency adds a relative standard uncertainty of {value}.",
    ),
)


def _systematic(data: Data, limit: float) -> parts.Entry:
    if data["divisor"] == "rectangular":
        return within_limit(limit)
    return {"value": 0, "u": limit / float(data["divisor"])}


def build(data: Data, unit: str) -> Model:
    if not data["reference_k"]:
        raise RequestError("reference_k", "Must be greater than zero.")
    reference = {"value": data.get("reference_shift", 0), "U": data["reference_U"], "k": data["reference_k"]}
    if "reference_dof" in data:
        reference["dof"] = data["reference_dof"]
    inputs = {
        "measured": row(data["measured"], "Measured inductance", "measured", unit),
        "d_reference": row(reference, f"Start of the chain: {data['steps'][0]['from']}", "reference_U"),
    }
    factors = ["measured", "(1 + d_reference)"]
    for number, step in enumerate(data["steps"], 1):
        name = f"{step['from']} → {step['to']}"
        inputs[f"s_{number}"] = row(_systematic(data, step["systematic"]), f"{name}, systematic", "steps")
        inputs[f"r_{number}"] = row({"value": 0, "u": step["random"]}, f"{name}, random", "steps")
        factors.append(f"(1 + s_{number} + r_{number})")
    for name in ("thermostat", "frequency"):
        if name in data:
            inputs[f"d_{name}"] = row({"value": 0, "u": data[name]}, name.capitalize(), name)
            factors.append(f"(1 + d_{name})")
    return Model({"model": f"L = {' * '.join(factors)}", "unit": unit, "inputs": inputs})


def step_by_step(data: Data, unit: str) -> Detail:
    """The uncertainty of each step, and of the chain up to it."""
    so_far = data["reference_U"] / data["reference_k"]
    rows: list[tuple[str, tuple[float | None, ...]]] = [
        (data["steps"][0]["from"], (None, None, so_far, K * so_far, K * so_far))
    ]
    for step in data["steps"]:
        u = math.hypot(parse_input(_systematic(data, step["systematic"]), "steps").u, step["random"])
        so_far = math.hypot(so_far, u)
        rows.append(
            (f"{step['from']} → {step['to']}", (step["systematic"], step["random"], u, K * u, K * so_far))
        )
    headings = ("Step", "Systematic limit", "Random", "u", f"U, k = {K}", "U of the chain so far")
    return Detail("The transfer chain, in relative terms", headings, tuple(rows))


PROCEDURE = Procedure(
    key="inductance-chain",
    version="1",
    title="Inductance through a transfer chain",
    summary=(
        "The unit was carried from a certified standard through transfer standards, step by step, to the"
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
            direction=Direction.SOURCE,
            detail=step_by_step,
        ),
    ),
    roles=(
        Role("transfer", "Standard compared with", per_point=True, at_nominal=False, needs_certificate=False),
    ),
    conditions=(parts.TEMPERATURE, parts.HUMIDITY),
)
