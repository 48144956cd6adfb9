"""A standard resistor at several temperatures: its value at one of them, and its coefficients α and β."""

import math
from dataclasses import replace

from procedures.catalog import parts, substitution
from procedures.catalog.declaration import (
    POINT_UNIT,
    Check,
    Column,
    Field,
    Further,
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
from procedures.gum import FitData, RequestError, parse_input
from procedures.gum.decimals import decimal
from procedures.gum.fitting import fit
from procedures.references.functions import Direction
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity

FEWEST_ROWS, FEWEST_TEMPERATURES = 4, 3
LEAST_STEP = 0.5  # K, for two temperatures to count as different
RATIO_UNIT = "µΩ/Ω"
ALPHA = Further("alpha", "Temperature coefficient α", "µΩ/(Ω·K)", characteristic="alpha")
BETA = Further("beta", "Temperature coefficient β", "µΩ/(Ω·K²)", characteristic="beta")

# q0, q1 and q2 are fitted to item / reference − 1 over the indicated temperature. Errors that are the same in
# every row move the whole curve. Those that change from row to row tilt and bend it, over the half-span h.
EQUATIONS = (
    "dt = c_thermometer + d_thermometer + d_bath",
    "ratio = 1 + q0 - q1 * dt + q2 * dt^2",
    "R = ratio * r_res_item * r_transfer * (reference + p_rounding + p_drift + p_temp_ref) / r_res_ref",
    "alpha = ((q1 - 2 * q2 * dt) * (1 + (t_tilt + 2 * z * t_bend) / h) + (p_tilt + 2 * z * p_bend) / h) / ratio",
    "beta = (q2 * (1 + 2 * t_tilt / h) + (q1 * t_bend + p_bend) / h^2) / ratio",
)
_AS_IN_SUBSTITUTION = (
    "reference",
    "reference_last_digit",
    "drift_limit",
    "drift",
    "reference_tc",
    "reference_beta",
    "resolution",
    "transfer_limit",
)

FIELDS = (
    parts.NOMINAL,
    Field(
        "reference_temperature",
        "Temperature that R, α and β refer to",
        unit="°C",
        origin=Origin.OPTION,
        default=23,
        sentence="The value R and the coefficients of R(t) = R · (1 + α·Δt + β·Δt²) refer to {value}.",
    ),
    Field(
        "series",
        "Item and reference at each temperature",
        Kind.GRID,
        columns=(
            Column("temperature", "Temperature of the item", "°C"),
            Column("item", "Item", POINT_UNIT),
            Column("reference", "Reference", POINT_UNIT),
        ),
        fewest=FEWEST_ROWS,
    ),
    *(field for field in substitution.FIELDS if field.name in _AS_IN_SUBSTITUTION),
    from_register(
        "thermometer", "Correction of the thermometer", "thermometer", Figure.CORRECTION, unit="°C"
    ),
    from_register(
        "thermometer_specification",
        "Specification of the thermometer",
        "thermometer",
        Figure.SPECIFICATION,
        unit="°C",
    ),
    Field(
        "bath_limit",
        "Temperature between item and thermometer",
        unit="K",
        origin=Origin.OPTION,
        minimum=0,
        help="How far the item may be from the thermometer: gradients, lag and self-heating.",
        sentence="The item was taken to be within {value} of the thermometer.",
    ),
    replace(
        parts.temperature_limit(1),
        label="Temperature limit of the reference",
        help="How far the reference may be from 23 °C. It bounds α and β too, so keep it small.",
        sentence="The uncertainty allows for at least {value} in the temperature of the reference.",
    ),
    *parts.EXCURSION,
)


def thermometer_point(item: OperatingPoint, test_level: Quantity | None) -> OperatingPoint:
    assert item.temperature is not None
    return OperatingPoint("°C", "Temperature", level=Quantity(item.temperature, "°C"))


def _count_of_temperatures(temperatures: list[float]) -> int:
    """How many lie at least LEAST_STEP apart."""
    count = 0
    last = -math.inf
    for temperature in sorted(temperatures):
        if temperature - last >= LEAST_STEP:
            count += 1
            last = temperature
    return count


def _points(data: Data) -> Entry:
    """The fit's part of the request."""
    rows = [group for [group] in data["series"]]
    x = [reading["temperature"] for reading in rows]
    if len(rows) < FEWEST_ROWS or _count_of_temperatures(x) < FEWEST_TEMPERATURES:
        raise RequestError(
            "series",
            f"At least {FEWEST_ROWS} rows are needed, at {FEWEST_TEMPERATURES} or more temperatures that are"
            f" {LEAST_STEP} K or more apart.",
        )
    for number, reading in enumerate(rows, 1):
        if any(abs(reading[name] / data["nominal"] - 1) > 0.1 for name in ("item", "reference")):
            raise RequestError("series", f"Row {number} is over 10 % from the nominal value. Check its unit.")
    y = [float((decimal(reading["item"]) / decimal(reading["reference"]) - 1) * 10**6) for reading in rows]
    points = {"x": x, "y": y, "degree": 2, "origin": data["reference_temperature"]}
    # A few rows can lie closer to the curve than the resolution of their two readings warrants.
    least_u = 1e6 * data["resolution"] / data["nominal"] / math.sqrt(6)
    if (fit(FitData(x, y, 2)).s or 0) < least_u:
        points["u_y"] = least_u
    return {
        **points,
        "x_unit": "°C",
        "y_unit": RATIO_UNIT,
        "label": "Item over reference",
        "source": "series",
    }


def build(data: Data, unit: str) -> Model:
    nominal = data["nominal"]
    origin = data["reference_temperature"]
    if nominal <= 0:
        raise RequestError("nominal", "Must be greater than zero.")
    points = _points(data)
    temperatures = [reading["temperature"] for [reading] in data["series"]]
    low, high = min(temperatures), max(temperatures)
    half_span = (high - low) / 2
    theta, warnings = parts.temperature_bound(data)
    swing = abs(data["reference_tc"]) * theta + abs(data.get("reference_beta", 0)) * theta**2
    specification = data["thermometer_specification"]
    bath = within_limit(data["bath_limit"])
    changing = {"value": 0, "u": math.hypot(parse_input(specification, "").u, parse_input(bath, "").u)}
    inputs = {
        **substitution.reference_inputs(data, unit, nominal * swing),
        "c_thermometer": row(data["thermometer"], "Correction of the thermometer", "thermometer", "K"),
        "d_thermometer": row(
            specification, "Specification of the thermometer", "thermometer_specification", "K"
        ),
        "d_bath": row(bath, "Between item and thermometer", "bath_limit", "K"),
        "t_tilt": row(
            changing, "Thermometer and bath: tilt over the series", "thermometer_specification", "K"
        ),
        "t_bend": row(
            changing, "Thermometer and bath: bend over the series", "thermometer_specification", "K"
        ),
        "p_tilt": row(
            within_limit(swing), "Temperature of the reference: tilt over the series", "reference_tc"
        ),
        "p_bend": row(
            within_limit(swing), "Temperature of the reference: bend over the series", "reference_tc"
        ),
        "h": row(half_span, "Half the span of the temperatures", "series", "K"),
        "z": row((origin - low) / half_span - 1, "Place of the result in that span, from −1 to 1", "series"),
    }
    if not low - LEAST_STEP <= origin <= high + LEAST_STEP:
        message = (
            f"{origin:g} °C lies outside the measured temperatures, which go from {low:g} to {high:g} °C."
        )
        warnings.append(("extrapolation", message))
    request: ModelRequest = {
        "model": "; ".join(EQUATIONS),
        "outputs": {"R": unit, ALPHA.name: ALPHA.unit, BETA.name: BETA.unit},
        "fits": {"q": points},
        "inputs": inputs,
    }
    return Model(request, tuple(warnings))


PROCEDURE = Procedure(
    key="resistor-temperature",
    version="1",
    title="Temperature coefficients of standard resistors",
    summary=(
        "The item was held at several temperatures and compared on one bridge with a reference at constant"
        " temperature. A parabola was fitted to their ratio."
    ),
    measurements=(
        Measurement(
            "resistor-temperature",
            "Value of the standard",
            "Measured value",
            FIELDS,
            build,
            parts.electrical_quantity,
            point_units=("Ω",),
            allows=("frequency",),
            direction=Direction.SOURCE,
            further=(ALPHA, BETA),
            holds_at="reference_temperature",
        ),
    ),
    roles=(
        Role("reference", "Reference standard", per_point=True, direction=Direction.SOURCE),
        Role("bridge", "Bridge", direction=Direction.MEASURE),
        Role("thermometer", "Thermometer", direction=Direction.MEASURE, operates=thermometer_point),
    ),
    conditions=(parts.temperature(23, 1), parts.HUMIDITY),
    checklist=(Check("settled", "The item had settled at each temperature"),),
    settings=(Setting("test_level", "Test level", "1 mA", sentence="The test level was {value}."),),
)
