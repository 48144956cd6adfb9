"""Pieces that the procedures build their declarations and models from."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_HALF_UP, Decimal
from typing import TypedDict, Unpack

from procedures.catalog.declaration import (
    ITEM,
    POINT_UNIT,
    Condition,
    Data,
    Entry,
    Field,
    Kind,
    Measured,
    Measurement,
    Origin,
    When,
)
from procedures.catalog.figures import CHARACTERISTICS, Figure
from procedures.gum import RequestError, parse_input
from procedures.gum.decimals import decimal
from procedures.gum.units import compatible

TEMPERATURE = Condition("temperature", "Temperature", "°C")
HUMIDITY = Condition("humidity", "Relative humidity", "%RH")
PRESSURE = Condition("pressure", "Air pressure", "kPa")
NOMINAL = Field("nominal", "Nominal value", origin=Origin.POINT)
RANGE = Field("range", "Range", origin=Origin.POINT, required=False, minimum=0)
EXCURSION = tuple(
    Field(
        f"temperature_{side}",
        f"Recorded {side} the reference temperature",
        unit="K",
        origin=Origin.AMBIENT,
        required=False,
        minimum=0,
    )
    for side in ("below", "above")
)

_QUANTITIES = {
    "Ω": "resistance",
    "F": "capacitance",
    "H": "inductance",
    "Hz": "frequency",
    "W": "power",
    "°C": "temperature",
}
_INPUTS = (
    Figure.CERTIFIED,
    Figure.BEST_KNOWN,
    Figure.CORRECTION,
    Figure.DRIFT,
    Figure.SPECIFICATION,
    Figure.TEMPERATURE,
)
_SIGNED = ("alpha", "beta", "coefficients_at", "r_alpha_beta")
_BY_WAVEFORM = {"V": "voltage", "A": "current"}


def temperature(nominal: int, tolerance: int) -> Condition:
    return replace(TEMPERATURE, nominal=Decimal(nominal), tolerance=Decimal(tolerance))


def temperature_limit(default: int) -> Field:
    return Field(
        "temperature_limit",
        "Temperature limit",
        unit="K",
        origin=Origin.OPTION,
        default=default,
        minimum=0,
        help="How far the temperature may be from the reference temperature.",
        sentence="The uncertainty allows for at least {value} from the reference temperature.",
    )


def temperature_bound(data: Data) -> tuple[float, list[tuple[str, str]]]:
    """The temperature limit in kelvin, and warnings. A larger recorded excursion replaces the stated limit."""
    excursion = max(data.get(field.name, 0) for field in EXCURSION)
    if excursion <= data["temperature_limit"]:
        return data["temperature_limit"], []
    message = (
        f"The temperature was {excursion:g} K from the reference temperature. The budget takes that in place"
        f" of the limit of {data['temperature_limit']:g} K."
    )
    return excursion, [("temperature-excursion", message)]


class FieldDetails(TypedDict, total=False):
    """The attributes of a `Field` that `from_register` passes on."""

    kind: Kind
    unit: str
    required: bool
    default: str | float | None
    choices: tuple[tuple[str, str], ...]
    minimum: float | None
    maximum: float | None
    when: When | None
    help: str
    at_least: Measured | None
    from_sweep: str
    certified_as: str
    may_be_typed: bool
    group: str


def from_register(
    name: str, label: str, role: str, figure: Figure | str, **details: Unpack[FieldDetails]
) -> Field:
    """A field whose kind and unit follow from the figure. Limits cannot be negative."""
    if figure in CHARACTERISTICS:
        unit = CHARACTERISTICS[figure].unit
        details.setdefault("unit", POINT_UNIT if unit is None else unit)
        if figure not in _SIGNED:
            details.setdefault("minimum", 0)
    elif figure in _INPUTS:
        details.setdefault("kind", Kind.INPUT)
    return Field(name, label, origin=Origin.REGISTER, role=role, figure=figure, **details)


def electrical_quantity(unit: str, alternating: bool) -> str:
    for symbol, name in _BY_WAVEFORM.items():
        if compatible(unit, symbol):
            return f"{'AC' if alternating else 'DC'} {name}"
    for symbol, name in _QUANTITIES.items():
        if compatible(unit, symbol):
            return name.capitalize()
    return unit.capitalize()


def value_of(entry: Mapping[str, object] | float) -> float:
    """An input's estimate, which for readings is their mean."""
    return parse_input(entry, "").value


def row(entry: Mapping[str, object] | float, label: str, source: str, unit: str = "") -> Entry:
    """An input of the model. `source` names the field behind it."""
    described: Entry = dict(entry) if isinstance(entry, Mapping) else {"value": entry}
    described["label"] = label
    described["source"] = source
    if unit:
        described["unit"] = unit
    return described


def within_limit(half_width: float, value: float = 0, distribution: str = "rectangular") -> Entry:
    return {"value": value, "distribution": distribution, "half_width": abs(half_width)}


ZERO = Field(
    "zero",
    "Zero",
    Kind.SERIES,
    required=False,
    help="The reading with nothing applied: leads shorted, decades at zero, or no current. It is subtracted.",
)


def less_zero(data: Data, resolution: str, unit: str) -> tuple[str, dict[str, Entry]]:
    """What a measured zero adds to a model, and its inputs. `resolution` names the field of the display."""
    if "zero" not in data:
        return "", {}
    return " - zero - d_zero", {
        "zero": row(data["zero"], "Zero", "zero", unit),
        "d_zero": row(within_limit(data[resolution] / 2), "Resolution at zero", resolution, unit),
    }


CURVE_DEGREES = {"linear": 1, "quadratic": 2, "cubic": 3}
CURVE = Field(
    "curve",
    "Correction curve",
    Kind.CHOICE,
    unit="",
    origin=Origin.OPTION,
    default="none",
    choices=(("none", "None"), *((name, name.capitalize()) for name in CURVE_DEGREES)),
    sentences=(
        ("none", ""),
        *(
            (name, "A correction curve was fitted to each range that has enough points.")
            for name in CURVE_DEGREES
        ),
    ),
    help="For each range of a meter. A line needs three points on the range, and each higher degree one more.",
)


def with_curve(measurement: Measurement) -> Measurement:
    return replace(measurement, fields=(*measurement.fields, CURVE), curve_of="indication")


DRIFT = from_register("drift", "Drift of the reference", "reference", Figure.DRIFT, required=False)


def drift_of(data: Data, scale: float = 1) -> Entry:
    """A session's `drift` from the register, or a request's `drift_limit` times `scale`."""
    if "drift" in data and "drift_limit" in data:
        raise RequestError("drift_limit", "Give either drift_limit or drift, not both.")
    if "drift" in data:
        return data["drift"]
    if "drift_limit" not in data:
        raise RequestError("drift_limit", "“drift_limit” is required.")
    return within_limit(data["drift_limit"] * scale)


SPECIFICATION = (
    Field(
        "spec_basis",
        "The specification's “of reading” refers to",
        Kind.CHOICE,
        origin=Origin.OPTION,
        default="applied",
        choices=(("applied", "The applied value"), ("indicated", "The indicated value")),
        sentences=(
            ("applied", "Relative tolerances refer to the applied value."),
            ("indicated", "Relative tolerances refer to the indicated value."),
        ),
        only_for_tolerances=True,
    ),
    *(
        from_register(name, CHARACTERISTICS[name].label, ITEM, name, required=False)
        for name in ("spec_of_reading", "spec_of_range", "spec_digits", "spec_floor")
    ),
    from_register(
        "spec_step", "Tolerances are rounded to", ITEM, Figure.TOLERANCE_STEP, required=False, minimum=0
    ),
)


def specified_limits(data: Data, *, applied: float, indicated: float) -> tuple[float, float] | None:
    """± (of reading + of range + digits + fixed term), in decimal so that a value on the limit is inside."""
    terms = {
        "spec_of_reading": abs(applied if data["spec_basis"] == "applied" else indicated),
        "spec_of_range": data.get("range"),
        "spec_digits": data.get("resolution"),
        "spec_floor": 1.0,
    }
    limit = Decimal(0)
    for name, base in terms.items():
        if data.get(name):
            if base is None:
                needed = "range" if name == "spec_of_range" else "resolution"
                raise RequestError(needed, f"The specification needs the {needed}.")
            limit += decimal(data[name]) * decimal(base)
    if not limit:
        return None
    step = decimal(data.get("spec_step", 0))
    if step:
        steps = (limit / step).to_integral_value(ROUND_HALF_UP)
        limit = max(steps, Decimal(1)) * step
    return float(-limit), float(limit)
