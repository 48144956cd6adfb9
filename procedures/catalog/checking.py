"""A procedure's data, checked against its declared fields."""

from collections.abc import Mapping
from typing import Any

from procedures.catalog.declaration import Field, Kind, Measurement
from procedures.gum import RequestError, checks, parse_input
from procedures.gum.decimals import decimal
from procedures.gum.errors import within
from procedures.gum.units import UnitError, convert

MOST_GRID_ROWS = 500
MOST_STEPS = 30
_STEP_KEYS = ("from", "to", "systematic", "random")


def check_data(measurement: Measurement, data: Any, unit: str) -> dict[str, Any]:
    """Numbers as floats and inputs as objects, all in their fields' units, with the defaults filled in."""
    given = {name: value for name, value in checks.mapping(data, "").items() if value is not None}
    checks.keys(given, [field.name for field in measurement.fields])
    checked: dict[str, Any] = {}
    for field in sorted(measurement.fields, key=lambda field: field.kind is not Kind.CHOICE):
        value = given.get(field.name, field.default)
        if value is not None:
            with within(field.name):
                checked[field.name] = _CHECKS[field.kind](field, value, field.unit_at(unit))
        elif field.required and field.applies(checked):
            raise RequestError(field.name, f"“{field.name}” is required: {field.label}.")
    return checked


def _bounded(field: Field, value: float) -> float:
    if field.minimum is not None and value < field.minimum:
        raise RequestError(
            "", "Must not be negative." if field.minimum == 0 else f"Must not be below {field.minimum:g}."
        )
    if field.maximum is not None and value > field.maximum:
        raise RequestError("", f"Must not be above {field.maximum:g}.")
    return value


def _in_unit(entry: Mapping[str, Any], unit: str) -> dict[str, Any]:
    def converted(key: str, value: Any) -> Any:
        if key == "readings":
            return [converted("value", reading) for reading in value]
        if key not in ("value", "mean", "u", "U", "s", "half_width"):
            return value
        return float(convert(decimal(value), entry["unit"], unit, difference=key not in ("value", "mean")))

    try:
        return {k: converted(k, v) if entry.get("unit") else v for k, v in entry.items() if k != "unit"}
    except UnitError as error:
        raise RequestError("unit", str(error)) from None


def _input(field: Field, value: Any, unit: str) -> dict[str, Any]:
    entry = (
        dict(value)
        if isinstance(value, Mapping)
        else {"readings" if isinstance(value, list) else "value": value}
    )
    if field.fewest == 1 and isinstance(entry.get("readings"), list) and len(entry["readings"]) == 1:
        entry["value"] = entry.pop("readings")[0]
    parse_input(entry, "")
    entry = _in_unit(entry, unit)
    parsed = parse_input(entry, "")
    if field.fewest > 2 and (parsed.n or 1) < field.fewest:
        raise RequestError("", f"At least {field.fewest} readings are needed.")
    for number in parsed.readings or (parsed.value,):
        _bounded(field, number)
    return entry


def _number(field: Field, value: Any, unit: str) -> float:
    if isinstance(value, Mapping):
        checks.keys(value, ("value", "unit"), ("value",))
        value = _input(field, value, unit)["value"]
    return _bounded(field, checks.number(value, ""))


def _choice(field: Field, value: Any, unit: str) -> str | float:
    if field.or_number and not isinstance(value, str):
        return checks.positive(value, "")
    return checks.choice(value, "", dict(field.choices))


def _rows(value: Any, most: int) -> list[Any]:
    rows = list(checks.sequence(value, ""))
    if not 1 <= len(rows) <= most:
        raise RequestError("", f"Must have from 1 to {most} entries.")
    return rows


def _grid(field: Field, value: Any, unit: str) -> list[list[dict[str, float]]]:
    checked: list[list[dict[str, float]]] = []
    for index, groups in enumerate(_rows(value, MOST_GRID_ROWS)):
        checked.append([])
        with within(str(index)):
            for number, group in enumerate(_rows(groups, 1 + max(column.group for column in field.columns))):
                names = [column.name for column in field.columns if column.group == number]
                with within(str(number)):
                    checks.keys(checks.mapping(group, ""), names, names)
                    checked[-1].append({name: checks.number(group[name], name) for name in names})
    return checked


def _steps(field: Field, value: Any, unit: str) -> list[dict[str, Any]]:
    steps: list[dict[str, Any]] = []
    for index, step in enumerate(_rows(value, MOST_STEPS)):
        with within(str(index)):
            checks.keys(checks.mapping(step, ""), _STEP_KEYS, _STEP_KEYS)
            start, end = (checks.text(step[key], key, 200).strip() for key in ("from", "to"))
            if steps and start != steps[-1]["to"]:
                raise RequestError(
                    "from", f"The chain is broken: it reaches {steps[-1]['to']}, but goes on from {start}."
                )
            limits = {key: checks.non_negative(step[key], key) for key in ("systematic", "random")}
            steps.append({"from": start, "to": end, **limits})
    return steps


_CHECKS: dict[Kind, Any] = {
    Kind.NUMBER: _number,
    Kind.INPUT: _input,
    Kind.SERIES: _input,
    Kind.CHOICE: _choice,
    Kind.GRID: _grid,
    Kind.STEPS: _steps,
}
