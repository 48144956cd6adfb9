"""The mismatch of power sensors whose reflection coefficients are known with their phase."""

import cmath
import math

from procedures.catalog import parts
from procedures.catalog.declaration import Field, Kind, Origin
from procedures.catalog.figures import Figure
from procedures.catalog.parts import Data, Entry, row
from procedures.gum import RequestError, parse_input

GROUP = "reflection coefficients with phase"
PORTS = {"through": ("item", "reference"), "terminating": ("item", "reference", "generator")}
FACTORS = {
    "through": "abs(1 - Gamma_item * Gamma_reference)^2",
    "terminating": "abs(1 - Gamma_generator * Gamma_item)^2 / abs(1 - Gamma_generator * Gamma_reference)^2",
}
TREATMENT = Field(
    "mismatch",
    "Mismatch",
    Kind.CHOICE,
    unit="",
    origin=Origin.OPTION,
    default="bounded",
    choices=(("bounded", "Bounded, as published"), ("corrected", "Corrected")),
    sentences=(
        ("bounded", ""),
        ("corrected", "The mismatch was corrected from the reflection coefficients and their phases."),
    ),
    help="A correction needs each reflection coefficient with its phase. The review then shows both.",
)


def _fields(port: str) -> tuple[Field, ...]:
    """The magnitude, phase and U of one port's Γ.

    The item's may come from a sweep, the reference's from its certificate.
    """

    def part(name: str, unit: str, least: int, most: int) -> Field:
        is_certified = port == "reference"
        return Field(
            f"gamma_{port}_{name}",
            f"Γ of the {port}: {name}",
            Kind.INPUT,
            unit,
            Origin.REGISTER if is_certified else Origin.TYPED,
            role=port if is_certified else "",
            figure=Figure.CERTIFIED if is_certified else "",
            required=False,
            minimum=least,
            maximum=most,
            from_sweep=name if port == "item" else "",
            certified_as=f"Reflection {name}" if is_certified else "",
            may_be_typed=is_certified,
            group=GROUP,
        )

    uncertainty = Field(
        f"gamma_{port}_U",
        f"Γ of the {port}: U at k = 2",
        unit="",
        required=False,
        minimum=0,
        maximum=1,
        is_setting=True,
        help="It holds for the real part and for the imaginary part alike.",
        group=GROUP,
    )
    return part("magnitude", "", 0, 1), part("phase", "deg", -360, 360), uncertainty


FIELDS = tuple(field for port in PORTS["terminating"] for field in _fields(port))


def has_phases(data: Data, kind: str) -> bool:
    return all(f"gamma_{port}_phase" in data for port in PORTS[kind])


def with_measured_magnitudes(data: Data) -> tuple[Data, list[tuple[str, str]]]:
    """The data with each bound on |Γ| raised to the measured magnitude, and a warning for each that was stated."""
    raised = dict(data)
    warnings = []
    for port in PORTS["terminating"]:
        bound = f"gamma_{port}"
        if f"{bound}_magnitude" not in data:
            continue
        measured = parts.value_of(data[f"{bound}_magnitude"])
        if bound not in data:
            raised[bound] = measured
        elif measured > data[bound]:
            raised[bound] = measured
            message = f"|Γ| of the {port} is {measured:.3g}, above the stated {data[bound]:g}."
            warnings.append(("measured-is-larger", f"{message} The bound takes the larger."))
    return raised, warnings


def reflections(data: Data, kind: str) -> dict[str, Entry]:
    """The complex inputs of FACTORS."""
    return {
        f"Gamma_{port}": row(_reflection(data, f"gamma_{port}"), f"Γ of the {port}", f"gamma_{port}_phase")
        for port in PORTS[kind]
    }


def _reflection(data: Data, name: str) -> Entry:
    for field in (f"{name}_magnitude", f"{name}_phase"):
        if field not in data:
            raise RequestError(field, "It is needed to correct the mismatch.")
    magnitude, phase = data[f"{name}_magnitude"], data[f"{name}_phase"]
    if data.get(f"{name}_U"):
        # About a small Γ the uncertainty is a circle, which a magnitude and a phase describe badly.
        value = cmath.rect(parts.value_of(magnitude), math.radians(parts.value_of(phase)))
        spread = {"U": data[f"{name}_U"], "k": 2}
        return {"re": {"value": value.real, **spread}, "im": {"value": value.imag, **spread}}
    if not all(parse_input(entry, "").u for entry in (magnitude, phase)):
        raise RequestError(f"{name}_U", "It is needed to correct the mismatch.")
    return {"magnitude": magnitude, "phase": {**phase, "unit": "deg"}}
