"""From a JSON request to a `Request`.

This module checks the keys. The values go on as `Any` to the classes, which check their own arguments.
"""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Any

from . import checks
from .complex_inputs import PARTS, ComplexInput
from .errors import RequestError, within
from .fit_data import FitData
from .fits import FitRequest
from .inputs import Input
from .request import Conformity, Coverage, MonteCarlo, Request

_SECTIONS: dict[str, type[Coverage | MonteCarlo | Conformity]] = {
    "coverage": Coverage,
    "monte_carlo": MonteCarlo,
    "conformity": Conformity,
}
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
_COMPLEX_FORMS = {
    "cartesian": PARTS["cartesian"],
    "polar": PARTS["polar"],
    "ring": ("ring",),
    "disk": ("disk",),
}
_COMPLEX_KEYS = frozenset(key for keys in _COMPLEX_FORMS.values() for key in keys)
_NEEDED_FIT_KEYS = ("x", "y", "degree")
_FIT_KEYS = tuple(field.name for field in fields(FitData))


def parse_request(data: object) -> Request:
    data = checks.mapping(data, "request")
    required = ("model",) if data.get("fits") else ("model", "inputs")
    checks.keys(data, ("model", "inputs", "fits", *OPTION_KEYS), required)
    inputs, complex_inputs = {}, {}
    for name, entry in checks.mapping(data.get("inputs", {}), "inputs").items():
        checks.text(name, "inputs", 100)
        if isinstance(entry, Mapping) and not _COMPLEX_KEYS.isdisjoint(entry):
            with within(f"inputs.{name}"):
                complex_inputs[name] = _complex_input(entry)
        else:
            inputs[name] = parse_input(entry, f"inputs.{name}")
    fits = {}
    for name, entry in checks.mapping(data.get("fits") or {}, "fits").items():
        with within(f"fits.{checks.text(name, 'fits', 100)}"):
            checks.keys(checks.mapping(entry, ""), _FIT_KEYS, _NEEDED_FIT_KEYS)
            fits[name] = _fit_data(entry)
    return Request(data["model"], inputs, **parse_options(data), complex_inputs=complex_inputs, fits=fits)


def parse_fit_request(data: object) -> FitRequest:
    data = checks.mapping(data, "request")
    checks.keys(data, ("fit", "coverage", "rounding"), ("fit",))
    with within("fit"):
        given = checks.mapping(data["fit"], "")
        checks.keys(given, (*_FIT_KEYS, "at", "from_y"), _NEEDED_FIT_KEYS)
        points = _fit_data(given)
        at, from_y = (_named_inputs(given.get(key), key) for key in ("at", "from_y"))
    return FitRequest(points, at, from_y, **parse_options(data))


def _fit_data(given: Mapping[str, Any]) -> FitData:
    return FitData(
        **{key: given[key] for key in _FIT_KEYS if key in _NEEDED_FIT_KEYS or given.get(key) is not None}
    )


def _named_inputs(data: object, field: str) -> dict[str, Input]:
    entries = {} if data is None else checks.mapping(data, field)
    return {
        checks.text(name, field, 100): parse_input(entry, f"{field}.{name}")
        for name, entry in entries.items()
    }


def _complex_input(data: Mapping[str, Any]) -> ComplexInput:
    form, parts = next(
        (form, parts) for form, parts in _COMPLEX_FORMS.items() if any(part in data for part in parts)
    )
    for key in data:
        if key in (*_COMPLEX_KEYS, *_NUMBER_KEYS) and key not in parts:
            raise RequestError(key, f"“{key}” does not go with an input given by {', '.join(parts)}.")
    checks.keys(data, (*parts, *_DESCRIPTION_KEYS), parts)
    description = {key: checks.text(data[key], key) for key in _DESCRIPTION_KEYS if data.get(key) is not None}
    if form == "ring":
        entry = ComplexInput.ring(data["ring"])
    elif form == "disk":
        entry = ComplexInput.disk(data["disk"])
    else:
        entry = ComplexInput(form, *(parse_input(data[part], part) for part in parts))
    return entry.described(**description)


def parse_options(data: Mapping[str, Any]) -> dict[str, Any]:
    """The `OPTION_KEYS` that `data` holds, as keyword arguments of `Request`. Null means absent."""
    options = {key: data[key] for key in OPTION_KEYS if data.get(key) is not None}
    for key, section in _SECTIONS.items():
        if key in options:
            with within(key):
                given = checks.mapping(options[key], "")
                required = [field.name for field in fields(section) if field.default is MISSING]
                checks.keys(given, [field.name for field in fields(section)], required)
                arguments = {
                    name: value for name, value in given.items() if value is not None or name in required
                }
                options[key] = section(**arguments)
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


def _check_form(given: Mapping[str, object]) -> None:
    required, optional = next(
        ((required, optional) for marks, required, optional in _FORMS if marks & given.keys()),
        (("value",), ()),
    )
    for key in given:
        if key not in (*required, *optional, *_DESCRIPTION_KEYS):
            raise RequestError(key, f"“{key}” does not go with an input given by {', '.join(required)}.")
    checks.keys(given, given, required)
