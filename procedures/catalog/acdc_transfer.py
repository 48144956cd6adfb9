"""The AC-DC transfer difference of thermal voltage converters."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from statistics import mean, stdev

from procedures.catalog import parts
from procedures.catalog.declaration import (
    Column,
    Detail,
    Field,
    Kind,
    Measurement,
    Model,
    Origin,
    Procedure,
    Role,
    When,
)
from procedures.catalog.parts import Data, Entry, from_register, row, within_limit
from procedures.gum import RequestError, evaluate, parse_request
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity

EQUATIONS = {"null": "Null", "one-point": "One-point", "two-point": "Two-point"}
READINGS = {
    "v_ac": "AC voltage",
    "e_ac": "EMF at AC",
    "v_dc_pos": "DC+ voltage",
    "e_dc_pos": "EMF at DC+",
    "v_dc_neg": "DC− voltage",
    "e_dc_neg": "EMF at DC−",
}
# Each instrument's error is one input shared by all its readings: field, symbol, label, unit.
ERRORS = (
    ("emf_offset_limit", "o_emf", "Common EMF offset (the paper's Type B figure)", "V"),
    ("dc_offset_limit", "o_dc", "Common DC offset", "V"),
    ("ac_offset_limit", "o_ac", "Common AC offset", "V"),
    ("dc_gain_limit", "g_dc", "Gain of the DC source", ""),
    ("ac_gain_limit", "g_ac", "Gain of the AC source", ""),
)
GAINS = ("ac_gain_limit", "dc_gain_limit")

MOST_OFF_NOMINAL = 0.1
NEGLIGIBLE = 1e-6  # of a contribution that cancels, in µV/V

FIELDS = (
    replace(parts.NOMINAL, unit="V", required=False),
    Field(
        "equation",
        "Equation",
        Kind.CHOICE,
        origin=Origin.OPTION,
        default="two-point",
        choices=tuple(EQUATIONS.items()),
        sentences=(
            ("null", "The difference was computed by the null equation."),
            ("one-point", "The difference was computed by the one-point equation."),
            ("two-point", "The difference was computed by the two-point equation."),
        ),
    ),
    Field(
        "cycles",
        "Cycles",
        Kind.GRID,
        unit="V",
        columns=(
            *(Column(name, label, "V") for name, label in READINGS.items()),
            *(
                Column(name, f"{label}, point 2", "V", 1, When("equation", ("two-point",)))
                for name, label in READINGS.items()
            ),
        ),
    ),
    from_register(
        "emf_offset_limit", "Offset limit of the nanovoltmeter", "nanovoltmeter", "offset_limit", unit="V"
    ),
    from_register("dc_offset_limit", "Offset limit of the DC source", "dc_source", "offset_limit", unit="V"),
    from_register("ac_offset_limit", "Offset limit of the AC source", "ac_source", "offset_limit", unit="V"),
    from_register("dc_gain_limit", "Gain limit of the DC source", "dc_source", "gain_limit", required=False),
    from_register("ac_gain_limit", "Gain limit of the AC source", "ac_source", "gain_limit", required=False),
)


def _expression(equation: str) -> str:
    def ac(n: int) -> str:
        return f"(v_ac_{n} * (1 + g_ac) + o_ac)"

    def dc(n: int) -> str:
        return f"((v_dc_pos_{n} + o_dc) - (v_dc_neg_{n} + o_dc)) * (1 + g_dc) / 2"

    def a(n: int) -> str:
        return f"((2 * e_ac_{n} + e_dc_pos_{n} + e_dc_neg_{n} + 4 * o_emf) / (4 * (e_ac_{n} + o_emf)))"

    return {
        "null": f"{ac(1)} / ({dc(1)}) - 1",
        "one-point": f"{a(1)} * {ac(1)} / ({dc(1)}) - 1",
        "two-point": f"({ac(2)} - {ac(1)}) / ({dc(2)} / {a(2)} - {dc(1)} / {a(1)}) - 1",
    }[equation]


def _inputs(data: Data, equation: str, points: Sequence[Data]) -> dict[str, Entry]:
    inputs = {
        f"{name}_{number}": row(point[name], f"{label}, point {number}", "cycles", "V")
        for number, point in enumerate(points, 1)
        for name, label in READINGS.items()
    }
    for field, symbol, label, unit in ERRORS:
        inputs[symbol] = row(within_limit(data[field]) if field in data else 0, label, field, unit)
    expression = _expression(equation)
    return {name: entry for name, entry in inputs.items() if name in expression}


def _difference(equation: str, points: Sequence[Data], unit: str, where: str) -> float:
    request = {"model": f"δ = {_expression(equation)}", "unit": unit, "inputs": _inputs({}, equation, points)}
    try:
        return evaluate(parse_request(request)).value
    except RequestError as error:
        raise RequestError(where, f"These readings give no difference. {error.message}") from None


def _check_signs(point: Data, cycle_index: int, point_index: int) -> None:
    for name, label in READINGS.items():
        if name == "v_dc_neg":
            sign, is_right = "negative", point[name] < 0
        else:
            sign, is_right = "positive", point[name] > 0
        if not is_right:
            message = f"{label} in cycle {cycle_index + 1} must be {sign}."
            raise RequestError(f"cycles.{cycle_index}.{point_index}.{name}", message)


def _check_cycles(cycles: Sequence[Sequence[Data]], points_needed: int) -> None:
    for index, cycle in enumerate(cycles):
        where = f"cycles.{index}"
        if len(cycle) < points_needed:
            raise RequestError(where, f"Cycle {index + 1} needs two points for the two-point equation.")
        for point_index, point in enumerate(cycle):
            _check_signs(point, index, point_index)
        if points_needed == 2 and cycle[0]["v_ac"] == cycle[1]["v_ac"]:
            raise RequestError(where, f"The two points of cycle {index + 1} are at the same AC voltage.")


def _mean_point(points: Sequence[Data]) -> dict[str, float]:
    return {name: mean(point[name] for point in points) for name in READINGS}


def _wrong_levels(data: Data, point: Data) -> Iterator[str]:
    """Why readings at these levels cannot go on a certificate."""
    v_ac = point["v_ac"]
    v_dc = (point["v_dc_pos"] - point["v_dc_neg"]) / 2
    if "nominal" in data and abs(v_ac - data["nominal"]) > MOST_OFF_NOMINAL * abs(data["nominal"]):
        yield f"The readings are at {v_ac:.4g} V, but the point's nominal value is {data['nominal']:g} V."
    if abs(v_dc / v_ac - 1) > MOST_OFF_NOMINAL:
        yield f"The DC readings are at {v_dc:.4g} V, but the AC readings at {v_ac:.4g} V."


def _step_warnings(first: Data, second: Data) -> Iterator[tuple[str, str]]:
    step = abs(second["v_ac"] / first["v_ac"] - 1)
    if not any(0.5 < step * 10**power < 2 for power in (3, 4, 5)):
        yield (
            "two-point-step",
            f"Point 2 differs from point 1 by {step:.2g}; the method uses 10⁻³, 10⁻⁴ or 10⁻⁵.",
        )


def build(data: Data, unit: str) -> Model:
    equation = data["equation"]
    count = 2 if equation == "two-point" else 1
    _check_cycles(data["cycles"], count)
    cycles = [cycle[:count] for cycle in data["cycles"]]
    means = [_mean_point(points) for points in zip(*cycles, strict=True)]
    differences = [
        _difference(equation, cycle, unit, f"cycles.{index}") for index, cycle in enumerate(cycles)
    ]
    model = f"δ = {_expression(equation)}"
    inputs = _inputs(data, equation, means)
    warnings = []
    unfit = []
    if len(cycles) > 1:
        # Sensitivities come from the mean readings; this term moves the value to the mean of the cycles.
        rest = mean(differences) - _difference(equation, means, unit, "cycles")
        scatter = {"mean": rest, "s": stdev(differences), "n": len(cycles)}
        inputs["δ_cycles"] = row(scatter, "Scatter of the cycles", "cycles", unit)
        model += " + δ_cycles"
    else:
        warnings.append(("one-cycle", "One cycle shows no scatter, so noise is missing from the budget."))
        unfit.append("A certificate needs at least two cycles.")
    if any(gain not in data for gain in GAINS):
        message = "A source's gain limit is not stated. Gain errors do not cancel, so U is too small."
        warnings.append(("gain-not-stated", message))
        unfit.append("A certificate needs the gain limits of both sources in the register.")
    unfit.extend(_wrong_levels(data, means[0]))
    if count == 2:
        warnings.extend(_step_warnings(means[0], means[1]))
    return Model({"model": model, "unit": unit, "inputs": inputs}, tuple(warnings), unfit=tuple(unfit))


@dataclass(frozen=True)
class Comparison:
    """One equation on a point's readings: δ, and each error's contribution to u by its label."""

    equation: str
    value: float
    u: float
    contributions: dict[str, float]


def compare_equations(data: Data, unit: str) -> list[Comparison]:
    """Every equation that the readings allow. A contribution near zero means that the error cancels."""
    has_two_points = all(len(cycle) == 2 for cycle in data["cycles"])
    comparisons = []
    for equation, name in EQUATIONS.items():
        if equation == "two-point" and not has_two_points:
            continue
        model = build({**data, "equation": equation}, unit)
        result = evaluate(parse_request(model.request))
        contributions = {line.label: line.contribution for line in result.rows if line.kind != "exact"}
        comparisons.append(Comparison(name, result.value, result.u, contributions))
    return comparisons


def equations_side_by_side(data: Data, unit: str) -> Detail:
    comparisons = compare_equations(data, unit)
    labels = dict.fromkeys(label for comparison in comparisons for label in comparison.contributions)

    def contribution(comparison: Comparison, label: str) -> float | None:
        size = comparison.contributions.get(label, 0)
        return size if size >= NEGLIGIBLE else None

    rows: list[tuple[str, tuple[float | None, ...]]] = [
        ("δ", tuple(comparison.value for comparison in comparisons))
    ]
    for label in labels:
        rows.append((label, tuple(contribution(comparison, label) for comparison in comparisons)))
    headings = ("Result and contributions", *(comparison.equation for comparison in comparisons))
    return Detail(f"The equations on these readings, in {unit}", headings, tuple(rows), digits=6)


def at_dc(item: OperatingPoint, test_level: Quantity | None) -> OperatingPoint:
    return OperatingPoint(item.unit, "DC voltage", level=item.level)


PROCEDURE = Procedure(
    key="acdc-transfer",
    version="1",
    title="AC-DC transfer difference",
    summary=(
        "AC and both polarities of DC were applied to the converter in cycles, and its output EMFs compared."
    ),
    source="Litvikh, Nazarenko, 2010",
    measurements=(
        Measurement(
            "acdc-transfer",
            "AC-DC transfer difference",
            "Transfer difference",
            FIELDS,
            build,
            lambda unit, alternating: "AC-DC transfer difference",
            point_units=("V",),
            result_unit="µV/V",
            needs=("nominal", "frequency"),
            detail=equations_side_by_side,
        ),
    ),
    roles=(
        Role("ac_source", "AC source"),
        Role("dc_source", "DC source", operates=at_dc),
        Role("nanovoltmeter", "Nanovoltmeter", at_nominal=False, operates=at_dc),
    ),
    conditions=(parts.TEMPERATURE, parts.HUMIDITY),
)
