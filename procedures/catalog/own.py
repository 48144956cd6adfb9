"""A laboratory's own procedure: its definition becomes a declaration like any other."""

import re
from collections.abc import Mapping
from dataclasses import replace
from decimal import Context, Decimal
from functools import partial

from procedures.catalog import own_results, parts
from procedures.catalog.checking import check_data
from procedures.catalog.declaration import (
    ITEM,
    POINT_UNIT,
    Check,
    Condition,
    Field,
    Kind,
    Measurement,
    Model,
    ModelRequest,
    Origin,
    Procedure,
    Role,
)
from procedures.catalog.figures import Figure
from procedures.catalog.own_definition import (
    CONDITION_KEYS,
    EXPANDED,
    FROM_CERTIFICATE,
    HEAD_KEYS,
    INPUT_KEYS,
    PURE,
    SOURCES,
    STATES,
    Definition,
    Row,
    check_definition,
    is_from_register,
    unit_of,
)
from procedures.gum import BudgetWarning, OutputsResult, RequestError, Result, evaluate, parse_request
from procedures.gum.complex_inputs import UNKNOWN_PHASE
from procedures.gum.decimals import decimal
from procedures.gum.units import compatible
from procedures.references.functions import Direction, function_named
from procedures.references.operating_point import OperatingPoint, identify
from procedures.references.quantity import Quantity
from procedures.requests import evaluate_model

__all__ = [
    "CONDITION_KEYS",
    "FROM_CERTIFICATE",
    "HEAD_KEYS",
    "INPUT_KEYS",
    "PURE",
    "SOURCES",
    "STATES",
    "Definition",
    "check_definition",
    "declare",
    "try_out",
]

OF_THE_POINT = {"nominal": "nominal", "test-level": "test_level", "range": "range"}  # source: field
_WITHOUT_NOISE = Context(prec=12)


def _role(entry: Row) -> str:
    if not entry["role"]:
        return ITEM
    return "standard_" + "".join(letter if letter.isalnum() else "_" for letter in entry["role"].lower())


def _standard(definition: Definition, role: str) -> Row | None:
    """The row that gives this role's operating point. None if it works at the item's own."""
    for standard in definition.get("standards", ()):
        if _role(standard) == role:
            return standard
    # An input in a unit of another kind can only mean the standard's one value in that unit.
    for entry in definition["inputs"]:
        unit = unit_of(entry["unit"], "")
        is_its_value = _role(entry) == role and entry["source"] in FROM_CERTIFICATE
        if is_its_value and entry["unit"] and not compatible(unit, definition["unit"]):
            return {
                "role": entry["role"],
                "function": "",
                "direction": "",
                "unit": unit,
                "level": "",
                "range": "",
            }
    return None


def _level(standard: Row, nominal: Quantity | None, test_level: Quantity | None) -> Quantity | None:
    """A number in the standard's unit, or an expression of `nominal` and `test_level`."""
    expression = standard["level"].strip()
    if not expression:
        return None
    if re.fullmatch(r"[-+]?\d+(\.\d+)?", expression):
        return Quantity(Decimal(expression), standard["unit"])
    inputs = {
        name: {"value": float(known.value), "unit": known.unit}
        for name, known in (("nominal", nominal), ("test_level", test_level))
        if known and re.search(rf"\b{name}\b", expression)
    }
    if not inputs:
        raise RequestError("level", "A level is a number, or an expression of nominal and test_level.")
    level = evaluate(parse_request({"model": expression, "unit": standard["unit"], "inputs": inputs})).value
    rounded = _WITHOUT_NOISE.normalize(decimal(level)) + 0  # the sum turns 1E+2 into 100
    return Quantity(rounded, standard["unit"])


def _operates(standard: Row, item: OperatingPoint, test_level: Quantity | None) -> OperatingPoint:
    unit = standard["unit"]
    known = function_named(standard["function"])
    is_dc = known is not None and not known.suits(alternating=True)
    frequency = None if is_dc else item.frequency
    function, variant = identify(standard["function"], "", unit, alternating=frequency is not None)
    span = Quantity(Decimal(standard["range"]), unit) if standard["range"] else None
    level = _level(standard, item.level, test_level)
    return OperatingPoint(unit, function, variant, level=level, range=span, frequency=frequency)


def _field(definition: Definition, entry: Row) -> Field | None:
    """None for an input that is fixed, or that the test point itself gives."""
    name = f"input_{entry['name']}"
    label = entry["label"]
    source = entry["source"]
    role = _role(entry)
    standard = _standard(definition, role)
    if source in FROM_CERTIFICATE:
        return parts.from_register(
            name, label, role, Figure(source), unit=standard["unit"] if standard else POINT_UNIT
        )
    if is_from_register(entry):
        field = parts.from_register(name, label, role, entry["characteristic"])
        return replace(field, unit=standard["unit"]) if standard and field.unit == POINT_UNIT else field
    if source == "fixed" or source in OF_THE_POINT:
        return None
    unit = unit_of(entry["unit"], POINT_UNIT)
    if source == "readings":
        shows_its_level = standard is not None and compatible(unit, standard["unit"])
        return Field(name, label, Kind.SERIES, unit, at_level_of=role if shows_its_level else "")
    return Field(name, label, Kind.NUMBER, unit, is_setting=source == "typed-limit")


def _spread(value: float, size: float, distribution: str) -> parts.Entry:
    if distribution in UNKNOWN_PHASE:
        return {distribution: size}
    if distribution == "normal":
        return {"value": value, "u": size}
    if distribution == EXPANDED:
        return {"value": value, "U": size, "k": 2}
    return parts.within_limit(size, value, distribution)


def _stated(entry: Row) -> parts.Entry:
    value = float(entry["values"].split()[0])
    return _spread(value, float(entry["size"]), entry["distribution"]) if entry["size"] else {"value": value}


def _is_limit(entry: Row) -> bool:
    return entry["source"].endswith("-limit")


def _about_zero(entry: Row, field: Field, limit: float) -> parts.Entry:
    size = abs(limit) / 2 if field.figure == "resolution" else abs(limit)
    distribution = "rectangular" if entry["distribution"] == "normal" else entry["distribution"]
    return _spread(0, size, distribution)


def _input(definition: Definition, entry: Row, data: parts.Data, unit: str) -> parts.Entry:
    label = entry["label"]
    source = entry["source"]
    if field := _field(definition, entry):
        value = data[field.name]
        if _is_limit(entry):
            value = _about_zero(entry, field, value)
        return parts.row(value, label, field.name, field.unit_at(unit))
    if source == "test-level":
        return parts.row(data["test_level"], label, "test_level", definition["test_level_unit"])
    if source in OF_THE_POINT:
        return parts.row(data[OF_THE_POINT[source]], label, OF_THE_POINT[source], unit)
    # A fixed input is in the definition's unit, whatever multiple of it the point uses.
    return parts.row(_stated(entry), label, "", unit_of(entry["unit"], definition["unit"]))


def _build(definition: Definition, data: parts.Data, unit: str) -> Model:
    inputs = {}
    warnings = []
    for entry in definition["inputs"]:
        inputs[entry["name"]] = _input(definition, entry, data, unit)
        if _is_limit(entry) and entry["distribution"] == "normal":
            message = f"“{entry['label']}” is a limit with no coverage factor, so it is taken as rectangular."
            warnings.append(("limit-is-rectangular", message))
    request: ModelRequest = {"model": definition["equation"], "unit": unit, "inputs": inputs}
    if pairs := definition.get("correlations"):
        request["correlations"] = [[pair["first"], pair["second"], float(pair["r"])] for pair in pairs]
    if fits := definition.get("fits"):
        request["fits"] = {fit["name"]: own_results.fit_request(definition, fit, data) for fit in fits}
    if definition.get("results"):
        request["unit"] = ""
        request["outputs"] = own_results.outputs(definition, unit)
    return Model(request, tuple(warnings))


def _roles(definition: Definition) -> tuple[Role, ...]:
    labels = {
        _role(entry): entry["role"]
        for entry in definition["inputs"]
        if entry["role"] and is_from_register(entry)
    }
    corrected_by_the_model = {
        _role(entry)
        for entry in definition["inputs"]
        if entry["source"] == "characteristic" and entry["characteristic"] == "alpha"
    }
    roles = []
    for name, label in labels.items():
        standard = _standard(definition, name)
        roles.append(
            Role(
                name,
                label,
                per_point=True,
                direction=Direction(standard["direction"]) if standard and standard["direction"] else None,
                operates=partial(_operates, standard) if standard else None,
                corrects_temperature=name not in corrected_by_the_model,
            )
        )
    return tuple(roles)


def _measurement(key: str, definition: Definition) -> Measurement:
    of_point = [parts.NOMINAL]
    needs = ["nominal"]
    if test_level_unit := definition.get("test_level_unit", ""):
        of_point.append(Field("test_level", "Test level", unit=test_level_unit, origin=Origin.POINT))
        needs.append("test_level")
    if any(entry["source"] == "range" for entry in definition["inputs"]):
        of_point.append(replace(parts.RANGE, required=True))
        needs.append("range")
    fields = (_field(definition, entry) for entry in definition["inputs"])
    tables = (own_results.fit_field(definition, fit) for fit in definition.get("fits", ()))
    is_error = definition["states"] == "error"
    return Measurement(
        key,
        definition["quantity"],
        "Error of indication" if is_error else "Measured value",
        (*of_point, *tables, *filter(None, fields)),
        partial(_build, definition),
        lambda unit, alternating: definition["quantity"],
        point_units=(definition["unit"],),
        needs=tuple(needs),
        allows=("frequency", "range"),
        shown=("test_level",),
        states=definition["states"],
        direction=Direction.MEASURE if is_error else None,
        test_level_unit=test_level_unit,
        further=own_results.further_results(definition),
    )


def _condition(number: int, row: Row) -> Condition:
    nominal = Decimal(row["nominal"]) if row["nominal"] else None
    tolerance = Decimal(row["tolerance"]) if row["tolerance"] else None
    return Condition(f"condition_{number}", row["label"], row["unit"], nominal, tolerance)


def declare(key: str, version: str, definition: Definition) -> Procedure:
    conditions = (_condition(number, row) for number, row in enumerate(definition["conditions"]))
    return Procedure(
        key,
        version,
        definition["title"],
        definition["summary"],
        (_measurement(key, definition),),
        roles=_roles(definition),
        conditions=tuple(conditions),
        checklist=tuple(
            Check(f"check_{number}", label) for number, label in enumerate(definition["checklist"])
        ),
        acclimatisation_hours=int(Decimal(definition["acclimatisation"] or 0)),
    )


def _sample_data(definition: Definition) -> dict[str, object]:
    data: dict[str, object] = {"nominal": 1}
    if definition.get("test_level_unit"):
        data["test_level"] = 1
    for entry in definition["inputs"]:
        values = [float(text) for text in entry["values"].split()]
        if field := _field(definition, entry):
            forms: dict[Kind, object] = {Kind.SERIES: {"readings": values}, Kind.INPUT: _stated(entry)}
            data[field.name] = forms.get(field.kind, values[0])
        elif entry["source"] in OF_THE_POINT:
            data[OF_THE_POINT[entry["source"]]] = values[0]
    for fit in definition.get("fits", ()):
        data[own_results.fit_field(definition, fit).name] = own_results.sample_points(fit)
    return data


def _check_levels(definition: Definition) -> None:
    """Evaluates each standard's level once, so that a wrong expression is refused before the bench meets it."""
    nominal = Quantity(Decimal(1), definition["unit"])
    test_level_unit = definition.get("test_level_unit")
    test_level = Quantity(Decimal(1), test_level_unit) if test_level_unit else None
    for number, standard in enumerate(definition.get("standards", ()), 1):
        try:
            _level(standard, nominal, test_level)
        except RequestError as error:
            raise RequestError(f"standards.{number}.level", error.message) from None


def _without_sources(entries: Mapping[str, parts.Entry]) -> dict[str, parts.Entry]:
    return {name: {**entry, "source": ""} for name, entry in entries.items()}


def try_out(definition: Definition) -> Result | OutputsResult:
    """The budget of the definition's sample data."""
    _check_levels(definition)
    unit = definition["unit"]
    measurement = _measurement("trial", definition)
    model = measurement.build(check_data(measurement, _sample_data(definition), unit), unit)
    inputs = _without_sources(model.request["inputs"])
    fits = _without_sources(model.request.get("fits", {}))
    result = evaluate_model({**model.request, "inputs": inputs, "fits": fits})
    return result.with_warnings(*(BudgetWarning(*warning) for warning in model.warnings))
