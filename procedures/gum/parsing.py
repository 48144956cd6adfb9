"""From a JSON request to a `Request`."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

from . import checks
from .errors import RequestError, within
from .inputs import Input
from .request import Conformity, Coverage, MonteCarlo, Request

_SECTIONS: dict[str, Any] = {"coverage": Coverage, "monte_carlo": MonteCarlo, "conformity": Conformity}
OPTION_KEYS = ("unit", "correlations", "simultaneous", "rounding", "minimum_U", *_SECTIONS)

_DESCRIPTION_KEYS = ("unit", "label", "source")
_NUMBER_KEYS = ("value", "u", "U", "k", "dof", "distribution", "half_width", "readings", "mean", "s", "n")
# The keys that mark each form of input, the keys it needs and those it may have. The first match holds.
_FORMS = (
    ({"readings"}, ("readings",), ()),
    ({"mean", "s", "n"}, ("mean", "s", "n"), ()),
    ({"half_width"}, ("value", "distribution", "half_width"), ("dof",)),
    ({"u"}, ("value", "u"), ("dof", "distribution")),
    ({"U", "k"}, ("value", "U", "k"), ("dof", "distribution")),
    ({"distribution"}, ("value", "distribution", "half_width"), ("dof",)),
)


def parse_request(data: Mapping[str, Any]) -> Request:
    checks.keys(checks.mapping(data, "request"), ("model", "inputs", *OPTION_KEYS), ("model", "inputs"))
    inputs = {
        checks.text(name, "inputs", 100): parse_input(entry, f"inputs.{name}")
        for name, entry in checks.mapping(data["inputs"], "inputs").items()
    }
    return Request(data["model"], inputs, **parse_options(data))


def parse_options(data: Mapping[str, Any]) -> dict[str, Any]:
    """The `OPTION_KEYS` that `data` holds, as keyword arguments of `Request`. Null means absent."""
    options = {key: data[key] for key in OPTION_KEYS if data.get(key) is not None}
    for key, section in _SECTIONS.items():
        if key in options:
            with within(key):
                given = checks.mapping(options[key], "")
                required = [field.name for field in fields(section) if field.default is MISSING]
                checks.keys(given, [field.name for field in fields(section)], required)
                options[key] = section(
                    **{name: v for name, v in given.items() if v is not None or name in required}
                )
    return options


def parse_input(data: object, field: str) -> Input:
    """One input in any of its forms; a bare number is exact."""
    if not isinstance(data, Mapping):
        return Input(checks.number(data, field))
    with within(field):
        checks.keys(data, (*_NUMBER_KEYS, *_DESCRIPTION_KEYS))
        given = {
            key: value
            for key, value in data.items()
            if value is not None or key not in ("dof", *_DESCRIPTION_KEYS)
        }
        _check_form(given)
        if "readings" in given:
            checks.sequence(given["readings"], "readings")
            return Input.from_readings(**given)
        if "mean" in given:
            return Input.from_summary(**given)
        if "half_width" in given:
            return Input.from_limits(**given)
        if given.pop("distribution", "normal") != "normal":
            raise RequestError(
                "distribution", "With u or U the distribution is normal; others take a half_width."
            )
        return Input.from_expanded(**given) if "U" in given else Input(**given)


def _check_form(given: Mapping[str, Any]) -> None:
    required, optional = next(
        ((required, optional) for marks, required, optional in _FORMS if marks & given.keys()),
        (("value",), ()),
    )
    for key in given:
        if key not in (*required, *optional, *_DESCRIPTION_KEYS):
            raise RequestError(key, f"“{key}” does not go with an input given by {', '.join(required)}.")
    checks.keys(given, given, required)
