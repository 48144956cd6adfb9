"""Checks on single values of a request. Each returns the value or refuses it by its field.

`sequence` and `mapping` check only the container. Their items stay `Any` until another check has seen them.
"""

import difflib
import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

from . import limits
from .errors import RequestError

_UNPRINTABLE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def number(value: object, field: str) -> float:
    if isinstance(value, bool) or not isinstance(value, float | int | Decimal | Real):
        raise RequestError(field, f"Must be a number, not {_describe(value)}.")
    try:
        converted = float(value)
    except (OverflowError, ValueError):
        converted = math.inf
    if not math.isfinite(converted):
        raise RequestError(field, "Must be a finite number.")
    return converted


def non_negative(value: object, field: str) -> float:
    converted = number(value, field)
    if converted < 0:
        raise RequestError(field, "Must not be negative.")
    return abs(converted)  # −0.0 becomes 0.0


def positive(value: object, field: str) -> float:
    converted = number(value, field)
    if converted <= 0:
        raise RequestError(field, "Must be greater than zero.")
    return converted


def probability(value: object, field: str) -> float:
    converted = number(value, field)
    if not 1e-6 <= converted <= 1 - 1e-12:
        raise RequestError(field, "Must lie between 0 and 1, such as 0.95 for 95 %.")
    return converted


def whole(value: object, field: str, least: int, most: int) -> int:
    converted = number(value, field)
    exact = value if isinstance(value, int) else int(converted)
    if not converted.is_integer() or not least <= exact <= most:
        raise RequestError(field, f"Must be a whole number from {least} to {most}.")
    return exact


def text(value: object, field: str, longest: int = limits.TEXT_LENGTH) -> str:
    if not isinstance(value, str):
        raise RequestError(field, f"Must be text, not {_describe(value)}.")
    if len(value) > longest:
        raise RequestError(field, f"Too long: the limit is {longest} characters.")
    if _UNPRINTABLE.search(value):
        raise RequestError(field, "Holds a character that cannot be printed.")
    return value


def choice(value: object, field: str, choices: Collection[str]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise RequestError(field, f"Must be one of {', '.join(choices)}; not {_describe(value)}.")
    return value


def sequence(value: object, field: str) -> Sequence[Any]:
    if not isinstance(value, list | tuple):
        raise RequestError(field, f"Must be a list, not {_describe(value)}.")
    return value


def mapping(value: object, field: str) -> Mapping[str, Any]:
    if not isinstance(value, Mapping):
        raise RequestError(field, f"Must be an object with named keys, not {_describe(value)}.")
    return value


def keys(data: Mapping[str, object], allowed: Collection[str], required: Iterable[str] = ()) -> None:
    for key in data:
        if key not in allowed:
            name = str(key)[:80]
            hint = suggestion(name, allowed) or f" Expected: {', '.join(allowed)}."
            raise RequestError(name, f"Unknown key “{name}”.{hint}")
    for key in required:
        if key not in data:
            raise RequestError(key, f"“{key}” is required.")


def suggestion(name: str, known: Iterable[str]) -> str:
    by_folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=0.7)
    return f" Did you mean “{by_folded[close[0]]}”?" if close else ""


def _describe(value: object) -> str:
    if isinstance(value, str):
        return f"the text “{value[:40]}”"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    if isinstance(value, Mapping):
        return "an object"
    if isinstance(value, list | tuple):
        return "a list"
    return "a number"
