"""The form of a laboratory's own procedure: a definition in JSON, whose values are all text."""

from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from typing import NotRequired, TypedDict

from procedures.catalog.figures import CHARACTERISTICS
from procedures.gum import RequestError, checks, limits
from procedures.gum.complex_inputs import UNKNOWN_PHASE
from procedures.gum.errors import within
from procedures.gum.inputs import DIVISORS
from procedures.gum.units import UnitError, compatible, parse_unit
from procedures.references.functions import Direction, function_named

Row = Mapping[str, str]
"""One row of a definition's table. The tuples of keys below say what each table has."""


class Definition(TypedDict):
    title: str
    summary: str
    equation: str
    quantity: str
    unit: str
    states: str
    acclimatisation: str
    inputs: Sequence[Row]
    conditions: Sequence[Row]
    checklist: Sequence[str]
    test_level_unit: NotRequired[str]
    standards: NotRequired[Sequence[Row]]
    correlations: NotRequired[Sequence[Row]]
    results: NotRequired[Sequence[Row]]
    fits: NotRequired[Sequence[Row]]


SOURCES = {
    "readings": "Readings at the bench",
    "typed": "A number typed at the bench",
    "typed-limit": "0 ± a limit typed at the bench",
    "nominal": "The point's nominal value",
    "test-level": "The point's test level",
    "range": "The point's range",
    "fixed": "Fixed in the procedure",
    "certified": "A standard's certified value",
    "correction": "A standard's correction",
    "drift": "A standard's drift",
    "specification": "0 ± a standard's specification",
    "characteristic": "A characteristic in the register",
    "characteristic-limit": "0 ± a characteristic in the register",
}
FROM_CERTIFICATE = ("certified", "correction", "drift", "specification")
EXPANDED = "normal-k2"
DISTRIBUTIONS = {
    "normal": "normal",
    EXPANDED: "normal, stated at k = 2",
    **{name: name for name in DIVISORS},
    "ring": "complex: this magnitude, any phase",
    "disk": "complex: up to this magnitude, any phase",
}
STATES = {"value": "The item's value", "error": "The error of its indication"}
PURE = "1"  # an input's unit; an empty one is the point's
HEAD_KEYS = ("title", "summary", "equation", "quantity", "unit", "states", "acclimatisation")
# `values` and `size` are sample data for the trial, except in a fixed input.
INPUT_KEYS = ("name", "label", "source", "unit", "role", "characteristic", "values", "size", "distribution")
CONDITION_KEYS = ("label", "unit", "nominal", "tolerance")
# A standard that does not work at the item's own point. Its `level` is an expression, and `range` is in `unit`.
STANDARD_KEYS = ("role", "function", "direction", "unit", "level", "range")
CORRELATION_KEYS = ("first", "second", "r")
RESULT_KEYS = ("name", "label", "unit")
# `x` and `y` are sample data. The coefficients are called by the fit's name and their powers.
FIT_KEYS = (
    "name",
    "label",
    "degree",
    "origin",
    "x_label",
    "x_unit",
    "u_x",
    "x",
    "y_label",
    "y_unit",
    "u_y",
    "y",
)
LISTS = ("inputs", "conditions", "checklist")
OPTIONAL_KEYS = ("test_level_unit", "standards", "correlations", "results", "fits")
_SERIES = ("values", "x", "y")
_LONG_TEXTS = ("summary", "equation", *_SERIES)


def _check_number(text: str, key: str) -> None:
    try:
        checks.number(Decimal(text), key)
    except InvalidOperation:
        raise RequestError(key, "Must be a decimal number.") from None


def _check_texts(
    given: Mapping[str, object], keys: tuple[str, ...], required: tuple[str, ...], numbers: tuple[str, ...]
) -> None:
    for key in keys:
        text = checks.text(given[key], key, 2000 if key in _LONG_TEXTS else 100)
        if key in required and not text.strip():
            raise RequestError(key, "This is required.")
        if key in numbers and text:
            parts = text.split() if key in _SERIES else [text]
            for number in parts:
                _check_number(number, key)


def _check_row(
    given: object, keys: tuple[str, ...], required: tuple[str, ...], numbers: tuple[str, ...]
) -> None:
    row = checks.mapping(given, "")
    checks.keys(row, keys, keys)
    _check_texts(row, keys, required, numbers)


def _check_unit(unit: str, key: str) -> None:
    try:
        parse_unit(unit)
    except UnitError as error:
        raise RequestError(key, str(error)) from None


def _check_input(entry: Row, names: set[str], test_level_unit: str) -> None:
    _check_row(entry, INPUT_KEYS, ("name", "label", "values"), ("values", "size"))
    source = checks.choice(entry["source"], "source", SOURCES)
    checks.choice(entry["distribution"], "distribution", DISTRIBUTIONS)
    name = entry["name"]
    if not name.isidentifier() or name in names or len(name) > 60 or len(entry["role"]) > 60:
        raise RequestError("name", "Each input needs a short name of its own, as the equation spells it.")
    if source in FROM_CERTIFICATE and not entry["role"]:
        raise RequestError("role", "Name the part that the standard plays, such as Reference.")
    if source.startswith("characteristic"):
        checks.choice(entry["characteristic"], "characteristic", CHARACTERISTICS)
    if entry["distribution"] in UNKNOWN_PHASE:
        is_fixed_about_zero = source == "fixed" and not Decimal(entry["values"].split()[0])
        if not (is_fixed_about_zero or source.endswith("-limit")):
            raise RequestError(
                "distribution", "An unknown phase goes with a limit, or with a fixed value of 0."
            )
    if source == "test-level" and not test_level_unit:
        raise RequestError("source", "Give the unit of the test level.")


def _check_standard(standard: Row, roles: set[str]) -> None:
    _check_row(standard, STANDARD_KEYS, ("role",), ("range",))
    if standard["role"] not in roles:
        raise RequestError("role", "No input takes a figure from this standard, or it is listed twice.")
    _check_unit(standard["unit"], "unit")
    checks.choice(standard["direction"], "direction", ("", *Direction))
    function = function_named(standard["function"])
    if function and not compatible(function.unit, standard["unit"]):
        raise RequestError("unit", f"{function.name} is measured in {function.unit}.")
    if standard["range"] and not standard["level"]:
        raise RequestError("level", "A range needs the level that is used on it.")


def _check_name(name: str, taken: set[str]) -> None:
    if not name.isidentifier() or name in taken or len(name) > 50:
        raise RequestError("name", "This needs a short name of its own, as the equation spells it.")
    taken.add(name)


def _check_fit(fit: Row) -> None:
    required = ("name", "label", "degree", "x_label", "y_label", "x", "y")
    _check_row(fit, FIT_KEYS, required, ("degree", "origin", "u_x", "u_y", "x", "y"))
    if not fit["degree"].isascii() or not fit["degree"].isdecimal() or int(fit["degree"]) > limits.FIT_DEGREE:
        raise RequestError("degree", f"Must be a whole number from 0 to {limits.FIT_DEGREE}.")
    for key in ("x_unit", "y_unit"):
        _check_unit(fit[key], key)
    if len(fit["x"].split()) != len(fit["y"].split()):
        raise RequestError("y", "Give as many sample values of y as of x.")


def _check_results_and_fits(definition: Mapping[str, object]) -> None:
    results: set[str] = set()
    for number, result in enumerate(checks.sequence(definition.get("results", []), "results"), 1):
        with within(f"results.{number}"):
            _check_row(result, RESULT_KEYS, ("name", "label"), ())
            _check_name(result["name"], results)
            _check_unit(result["unit"], "unit")
    fits: set[str] = set()
    for number, fit in enumerate(checks.sequence(definition.get("fits", []), "fits"), 1):
        with within(f"fits.{number}"):
            _check_fit(fit)
            _check_name(fit["name"], fits)


def check_definition(definition: object) -> None:
    """Raises RequestError unless this is a sound `Definition`."""
    definition = checks.mapping(definition, "")
    checks.keys(definition, HEAD_KEYS + LISTS + OPTIONAL_KEYS, HEAD_KEYS + LISTS)
    _check_texts(definition, HEAD_KEYS, ("title", "equation", "quantity"), ("acclimatisation",))
    test_level_unit = checks.text(definition.get("test_level_unit", ""), "test_level_unit", 30)
    _check_unit(test_level_unit, "test_level_unit")
    checks.choice(definition["states"], "states", STATES)
    checks.whole(Decimal(definition["acclimatisation"] or 0), "acclimatisation", 0, 1000)
    for number, label in enumerate(checks.sequence(definition["checklist"], "checklist"), 1):
        checks.text(label, f"checklist.{number}", 200)
    for number, condition in enumerate(checks.sequence(definition["conditions"], "conditions"), 1):
        with within(f"conditions.{number}"):
            _check_row(condition, CONDITION_KEYS, ("label",), ("nominal", "tolerance"))
            if bool(condition["nominal"]) != bool(condition["tolerance"]):
                raise RequestError("tolerance", "Give both the nominal value and its tolerance, or neither.")
    names: set[str] = set()
    for number, entry in enumerate(checks.sequence(definition["inputs"], "inputs"), 1):
        with within(f"inputs.{number}"):
            _check_input(entry, names, test_level_unit)
        names.add(entry["name"])
    _check_results_and_fits(definition)
    roles = {entry["role"] for entry in definition["inputs"] if is_from_register(entry)}
    for number, standard in enumerate(checks.sequence(definition.get("standards", []), "standards"), 1):
        with within(f"standards.{number}"):
            _check_standard(standard, roles)
        roles.remove(standard["role"])
    for number, pair in enumerate(checks.sequence(definition.get("correlations", []), "correlations"), 1):
        with within(f"correlations.{number}"):
            _check_row(pair, CORRELATION_KEYS, CORRELATION_KEYS, ("r",))
            for key in ("first", "second"):
                checks.choice(pair[key], key, sorted(names))


def is_from_register(entry: Row) -> bool:
    return entry["source"] in FROM_CERTIFICATE or entry["source"].startswith("characteristic")


def unit_of(text: str, default: str) -> str:
    """A unit as a row states it: PURE is a pure number, and an empty text is the default."""
    if text == PURE:
        return ""
    return text or default
