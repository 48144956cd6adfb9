"""A procedure's data, checked against its declared fields."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal

from procedures.catalog.declaration import Data, Entry, Field, Kind, Measurement
from procedures.gum import RequestError, checks, parse_input
from procedures.gum.decimals import decimal
from procedures.gum.errors import within
from procedures.gum.units import UnitError, convert

MOST_GRID_ROWS = 500
MOST_STEPS = 30
_STEP_KEYS = ("from", "to", "systematic", "random")


def check_data(measurement: Measurement, data: object, unit: str) -> Data:
    """Numbers as floats and inputs as objects, all in their fields' units, with the defaults filled in."""
    given = {name: value for name, value in checks.mapping(data, "").items() if value is not None}
    checks.keys(given, [field.name for field in measurement.fields])
    checked: dict[str, object] = {}
    # Choices come first, because they decide which other fields apply.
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
        if field.minimum == 0:
            raise RequestError("", "Must not be negative.")
        raise RequestError("", f"Must not be below {field.minimum:g}.")
    if field.maximum is not None and value > field.maximum:
        raise RequestError("", f"Must not be above {field.maximum:g}.")
    return value


def _in_unit(entry: Entry, unit: str) -> Entry:
    """The input with its numbers in the field's unit, and without a unit of its own."""
    converted = {key: value for key, value in entry.items() if key != "unit"}
    if not entry.get("unit"):
        return converted

    def number(value: object, *, difference: bool = False) -> float:
        exact = value if isinstance(value, Decimal) else decimal(checks.number(value, ""))
        try:
            return float(convert(exact, str(entry["unit"]), unit, difference=difference))
        except UnitError as error:
            raise RequestError("unit", str(error)) from None

    for key, value in entry.items():
        if key == "readings":
            converted[key] = [number(reading) for reading in checks.sequence(value, key)]
        elif key in ("value", "mean"):
            converted[key] = number(value)
        elif key in ("u", "U", "s", "half_width"):
            converted[key] = number(value, difference=True)
    return converted


def _as_entry(value: object) -> Entry:
    if isinstance(value, Mapping):
        return dict(value)
    return {"readings": value} if isinstance(value, list) else {"value": value}


def _input(field: Field, value: object, unit: str) -> Entry:
    entry = _as_entry(value)
    readings = entry.get("readings")
    if field.fewest == 1 and isinstance(readings, list) and len(readings) == 1:
        del entry["readings"]
        entry["value"] = readings[0]
    parse_input(entry, "")  # refuses a wrong form before anything is converted
    entry = _in_unit(entry, unit)
    parsed = parse_input(entry, "")
    if field.fewest > 2 and (parsed.n or 1) < field.fewest:
        raise RequestError("", f"At least {field.fewest} readings are needed.")
    for number in parsed.readings or (parsed.value,):
        _bounded(field, number)
    return entry


def _number(field: Field, value: object, unit: str) -> float:
    if isinstance(value, Mapping):
        checks.keys(value, ("value", "unit"), ("value",))
        value = _input(field, value, unit)["value"]
    return _bounded(field, checks.number(value, ""))


def _choice(field: Field, value: object, unit: str) -> str | float:
    if field.or_number and not isinstance(value, str):
        return checks.positive(value, "")
    return checks.choice(value, "", dict(field.choices))


def _rows(value: object, most: int) -> Sequence[object]:
    rows = checks.sequence(value, "")
    if not 1 <= len(rows) <= most:
        raise RequestError("", f"Must have from 1 to {most} entries.")
    return rows


def _grid_row(field: Field, value: object) -> list[dict[str, float]]:
    most_groups = 1 + max(column.group for column in field.columns)
    groups = []
    for number, group in enumerate(_rows(value, most_groups)):
        names = [column.name for column in field.columns if column.group == number]
        with within(str(number)):
            cells = checks.mapping(group, "")
            checks.keys(cells, names, names)
            groups.append({name: checks.number(cells[name], name) for name in names})
    return groups


def _grid(field: Field, value: object, unit: str) -> list[list[dict[str, float]]]:
    rows = []
    for index, row in enumerate(_rows(value, MOST_GRID_ROWS)):
        with within(str(index)):
            rows.append(_grid_row(field, row))
    return rows


def _steps(field: Field, value: object, unit: str) -> list[dict[str, str | float]]:
    steps: list[dict[str, str | float]] = []
    for index, given in enumerate(_rows(value, MOST_STEPS)):
        with within(str(index)):
            step = checks.mapping(given, "")
            checks.keys(step, _STEP_KEYS, _STEP_KEYS)
            start = checks.text(step["from"], "from", 200).strip()
            end = checks.text(step["to"], "to", 200).strip()
            if steps and start != steps[-1]["to"]:
                raise RequestError(
                    "from", f"The chain is broken: it reaches {steps[-1]['to']}, but goes on from {start}."
                )
            limits = {key: checks.non_negative(step[key], key) for key in ("systematic", "random")}
            steps.append({"from": start, "to": end, **limits})
    return steps


_CHECKS: dict[Kind, Callable[[Field, object, str], object]] = {
    Kind.NUMBER: _number,
    Kind.INPUT: _input,
    Kind.SERIES: _input,
    Kind.CHOICE: _choice,
    Kind.GRID: _grid,
    Kind.STEPS: _steps,
}
