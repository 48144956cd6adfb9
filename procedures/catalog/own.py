"""A laboratory's own procedure: a definition in JSON, which becomes a declaration like any other."""

from collections.abc import Mapping
from decimal import Decimal, InvalidOperation
from functools import partial
from typing import Any

from procedures.catalog import parts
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
    Procedure,
    Role,
)
from procedures.catalog.figures import CHARACTERISTICS, Figure
from procedures.gum import RequestError, Result, checks, evaluate, parse_request
from procedures.gum.errors import within
from procedures.gum.inputs import DIVISORS

Definition = Mapping[str, Any]

SOURCES = {
    "readings": "Readings at the bench",
    "typed": "A number typed at the bench",
    "typed-limit": "0 ± a limit typed at the bench",
    "nominal": "The point's nominal value",
    "fixed": "Fixed in the procedure",
    "certified": "A standard's certified value",
    "correction": "A standard's correction",
    "drift": "A standard's drift",
    "characteristic": "A characteristic in the register",
    "characteristic-limit": "0 ± a characteristic in the register",
}
FROM_CERTIFICATE = ("certified", "correction", "drift")
STATES = {"value": "The item's value", "error": "The error of its indication"}
PURE = "1"  # an input's unit; an empty one is the point's
HEAD_KEYS = ("title", "summary", "equation", "quantity", "unit", "states", "acclimatisation")
# `values` and `size` are sample data for the trial, except in a fixed input.
INPUT_KEYS = ("name", "label", "source", "unit", "role", "characteristic", "values", "size", "distribution")
CONDITION_KEYS = ("label", "unit", "nominal", "tolerance")


def _texts(
    given: Any,
    keys: tuple[str, ...],
    required: tuple[str, ...],
    numbers: tuple[str, ...],
    lists: tuple[str, ...] = (),
) -> None:
    checks.keys(checks.mapping(given, ""), keys + lists, keys + lists)
    for key in keys:
        text = checks.text(given[key], key, 2000 if key in ("summary", "equation", "values") else 100)
        if key in required and not text.strip():
            raise RequestError(key, "This is required.")
        try:
            for number in (
                (text.split() if key == "values" else filter(None, [text])) if key in numbers else ()
            ):
                checks.number(Decimal(number), key)
        except InvalidOperation:
            raise RequestError(key, "Must be a decimal number.") from None


def check_definition(definition: Any) -> None:
    _texts(
        definition,
        HEAD_KEYS,
        ("title", "equation", "quantity"),
        ("acclimatisation",),
        ("inputs", "conditions", "checklist"),
    )
    checks.choice(definition["states"], "states", STATES)
    checks.whole(Decimal(definition["acclimatisation"] or 0), "acclimatisation", 0, 1000)
    for number, label in enumerate(checks.sequence(definition["checklist"], "checklist"), 1):
        checks.text(label, f"checklist.{number}", 200)
    for number, condition in enumerate(checks.sequence(definition["conditions"], "conditions"), 1):
        with within(f"conditions.{number}"):
            _texts(condition, CONDITION_KEYS, ("label",), ("nominal", "tolerance"))
            if bool(condition["nominal"]) != bool(condition["tolerance"]):
                raise RequestError("tolerance", "Give both the nominal value and its tolerance, or neither.")
    names = set()
    for number, entry in enumerate(checks.sequence(definition["inputs"], "inputs"), 1):
        with within(f"inputs.{number}"):
            _texts(entry, INPUT_KEYS, ("name", "label", "values"), ("values", "size"))
            source = checks.choice(entry["source"], "source", SOURCES)
            checks.choice(entry["distribution"], "distribution", ("normal", *DIVISORS))
            if (
                not entry["name"].isidentifier()
                or entry["name"] in names
                or len(entry["name"]) > 60
                or len(entry["role"]) > 60
            ):
                raise RequestError(
                    "name", "Each input needs a short name of its own, as the equation spells it."
                )
            if source in FROM_CERTIFICATE and not entry["role"]:
                raise RequestError("role", "Name the part that the standard plays, such as Reference.")
            if source.startswith("characteristic"):
                checks.choice(entry["characteristic"], "characteristic", CHARACTERISTICS)
            names.add(entry["name"])


def _role(entry: Definition) -> str:
    return (
        "standard_" + "".join(c if c.isalnum() else "_" for c in entry["role"].lower())
        if entry["role"]
        else ITEM
    )


def _field(entry: Definition) -> Field | None:
    name, label, source = f"input_{entry['name']}", entry["label"], entry["source"]
    unit = "" if entry["unit"] == PURE else entry["unit"] or POINT_UNIT
    if source in FROM_CERTIFICATE:
        return parts.from_register(name, label, _role(entry), Figure(source))
    if source.startswith("characteristic"):
        return parts.from_register(name, label, _role(entry), entry["characteristic"])
    if source in ("fixed", "nominal"):
        return None
    return Field(name, label, Kind.SERIES if source == "readings" else Kind.NUMBER, unit)


def _stated(entry: Definition) -> parts.Entry:
    value, shape = float(entry["values"].split()[0]), entry["distribution"]
    if not entry["size"]:
        return {"value": value}
    return (
        {"value": value, "u": float(entry["size"])}
        if shape == "normal"
        else parts.within_limit(float(entry["size"]), value, shape)
    )


def _build(definition: Definition, data: parts.Data, unit: str) -> Model:
    inputs = {}
    for entry in definition["inputs"]:
        label, source = entry["label"], entry["source"]
        if field := _field(entry):
            value = data[field.name]
            if source.endswith("-limit"):
                value = parts.within_limit(value / 2 if field.figure == "resolution" else value)
            inputs[entry["name"]] = parts.row(value, label, field.name, field.unit_at(unit))
        elif source == "nominal":
            inputs[entry["name"]] = parts.row(data["nominal"], label, "nominal", unit)
        else:  # in the definition's unit, whatever multiple of it the point uses
            own = {"": definition["unit"], PURE: ""}.get(entry["unit"], entry["unit"])
            inputs[entry["name"]] = parts.row(_stated(entry), label, "", own)
    return Model({"model": definition["equation"], "unit": unit, "inputs": inputs})


def declare(key: str, version: str, definition: Definition) -> Procedure:
    fields = [field for entry in definition["inputs"] if (field := _field(entry))]
    roles = {
        _role(e): e["role"]
        for e in definition["inputs"]
        if e["role"] and any(f.role == _role(e) for f in fields)
    }
    measurement = Measurement(
        key,
        definition["quantity"],
        "Measured value" if definition["states"] == "value" else "Error of indication",
        (parts.NOMINAL, *fields),
        partial(_build, definition),
        lambda unit, alternating: definition["quantity"],
        point_units=(definition["unit"],),
        allows=("frequency",),
        states=definition["states"],
    )
    conditions = (
        Condition(
            f"condition_{n}",
            c["label"],
            c["unit"],
            *(Decimal(c[part]) if c[part] else None for part in ("nominal", "tolerance")),
        )
        for n, c in enumerate(definition["conditions"])
    )
    return Procedure(
        key,
        version,
        definition["title"],
        definition["summary"],
        (measurement,),
        roles=tuple(Role(name, label, per_point=True) for name, label in roles.items()),
        conditions=tuple(conditions),
        checklist=tuple(Check(f"check_{n}", label) for n, label in enumerate(definition["checklist"])),
        acclimatisation_hours=int(Decimal(definition["acclimatisation"] or 0)),
    )


def try_out(definition: Definition) -> Result:
    """The budget of the definition's sample data."""
    data: dict[str, Any] = {"nominal": 1}
    for entry in definition["inputs"]:
        values = [float(text) for text in entry["values"].split()]
        if field := _field(entry):
            forms: dict[Kind, Any] = {Kind.SERIES: {"readings": values}, Kind.INPUT: _stated(entry)}
            data[field.name] = forms.get(field.kind, values[0])
        elif entry["source"] == "nominal":
            data["nominal"] = values[0]
    [measurement], unit = declare("trial", "", definition).measurements, definition["unit"]
    request = measurement.build(check_data(measurement, data, unit), unit).request
    inputs = {name: {**one, "source": ""} for name, one in request["inputs"].items()}
    return evaluate(parse_request({**request, "inputs": inputs}))
