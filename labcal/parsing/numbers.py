"""Numbers as people type them, converted exactly to the unit of the field they were typed in."""

import re
from dataclasses import dataclass
from decimal import Decimal

from labcal.parsing import notation
from labcal.parsing.errors import NumberError, quoted
from labcal.parsing.notation import plain
from labcal.parsing.unit_names import PREFIXES, read_unit
from procedures.gum import units

__all__ = ["Number", "NumberError", "plain", "read_number", "read_unit"]

# IEC 60062 puts the prefix, or R for ohms, in place of the decimal mark: 4k7, 2n2, R47.
_LETTER_CODE = re.compile(r"([+-]?[0-9]+|(?=R))([pnuµμmRkKMGTкМ])([0-9]+) ?(\D*)")


@dataclass(frozen=True)
class Number:
    value: Decimal
    unit: str
    understood: str


def read_number(
    text: str, *, unit: str | None = "", decimal_mark: str | None = None, difference: bool = False
) -> Number:
    """Read `text` as a value in `unit`: "" is a pure number, and None takes whichever unit was typed.

    `decimal_mark` settles only what could be either a fraction or thousands, such as 1,234.
    `difference` makes a temperature an interval, so that 1 K is 1 °C.
    """
    value, suffix = _value_and_suffix(notation.tidy(text), decimal_mark)
    if unit is None:
        unit = _typed_unit(suffix, "") if suffix else ""
    elif suffix and suffix != unit:
        value = _converted(value, _typed_unit(suffix, unit), unit, difference)
    return Number(value, unit, f"{plain(value, decimal_mark)} {unit}".strip())


def _value_and_suffix(text: str, decimal_mark: str | None) -> tuple[Decimal, str]:
    if not text:
        raise NumberError("Enter a number.")
    if len(text) > notation.LONGEST:
        raise NumberError(f"{quoted(text)} is too long to be a number.")
    if notation.is_overload_word(text):
        raise NumberError(f"{quoted(text)} is an overload or a missing value, not a number.")
    if text.startswith(("±", "+/-", "+-")):
        raise NumberError("Enter the size alone, without ±.")
    if code := _LETTER_CODE.fullmatch(text):
        whole, letter, fraction, unit = code.groups()
        prefix = {"R": "", "K": "k"}.get(letter, letter)
        return _checked(Decimal(f"{whole or 0}.{fraction}"), text), prefix + unit or "Ω"
    written = notation.scan(text)
    if written is None or re.match(r"[0-9.,+-]", written.rest):
        raise NumberError(f"{quoted(text)} is not a number. Write it like 100.033, 1e-6 or 4.7 kΩ.")
    value = _chosen(written, text, decimal_mark)
    if abs(value) == notation.FLUKE_OVERLOAD and "E+" in text and not written.rest:
        raise NumberError(f"{quoted(text)} is an overload code. If it is a true value, add its unit.")
    return _checked(value, text), written.rest


def _chosen(written: notation.Written, text: str, decimal_mark: str | None) -> Decimal:
    candidates = [value for value in (written.with_point, written.with_comma) if value is not None]
    if not written.ambiguous:
        return candidates[0]
    if decimal_mark is None and "," in text:
        fraction, thousands = sorted(candidates, key=abs)
        raise NumberError(f"{quoted(text)} could be {fraction:f} or {thousands:f}. Type the one you mean.")
    return candidates[1 if decimal_mark == "," else 0]


def _checked(value: Decimal, text: str) -> Decimal:
    if abs(value) >= notation.OVERLOAD_MAGNITUDE:
        raise NumberError(f"{quoted(text)} is an overload code, or too large to be a measured value.")
    if not notation.SMALLEST_EXPONENT <= value.adjusted() <= -notation.SMALLEST_EXPONENT:
        raise NumberError(f"The exponent of {quoted(text)} is out of range.")
    return value


def _typed_unit(suffix: str, field_unit: str) -> str:
    """The unit that `suffix` names; a prefix alone, as in 100n, applies to the field's base unit."""
    base = units.base_unit(field_unit) if units.compatible(field_unit, field_unit) else ""
    if (base, suffix) in (("Ω", "R"), ("°C", "C"), ("°C", "С"), ("°C", "°")):
        return base
    if suffix in PREFIXES and suffix != base:
        if not base.isalpha() or base.startswith("dB"):
            raise NumberError(
                f"{quoted(suffix)} is only a prefix. Add the unit, or write the number in full."
            )
        return read_unit(PREFIXES[suffix] + base)
    return read_unit(suffix)


def _converted(value: Decimal, typed: str, unit: str, difference: bool) -> Decimal:
    if not units.compatible(typed, unit):
        wanted = f"a value in {unit}" if unit else "a pure number"
        raise NumberError(f"This field takes {wanted}; {typed} is a different kind of quantity.")
    return _checked(units.convert(value, typed, unit, difference=difference), f"{value} {typed}")
