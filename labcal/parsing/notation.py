"""How numbers are written: signs, decimal marks, digit groups and exponents. Units are left to others."""

import re
from decimal import Decimal
from typing import NamedTuple

LONGEST = 80
OVERLOAD_MAGNITUDE = Decimal("1e20")
SMALLEST_EXPONENT = -60
FLUKE_OVERLOAD = Decimal("9.99999e9")

_PLAIN_CHARACTERS = str.maketrans(
    {
        **dict.fromkeys("−–—‒‐‑﹣－", "-"),
        **dict.fromkeys("\t\u00a0\u2002\u2003\u2007\u2008\u2009\u200a\u202f\u3000", " "),
        **dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", ""),
        **dict(zip("０１２３４５６７８９＋．，％’ʼ", "0123456789+.,%''", strict=True)),
    }
)
_SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_POWER = r"10 ?(?:(?:\^|\*\*) ?\(?(?P<power>[+-]?[0-9]+)\)?|(?P<raised>[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))"
_BARE_POWER = re.compile(rf"^([+-]?)(?={_POWER})")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?) *(?P<digits>[.,]?[0-9]+(?:[., '][0-9]+)*[.,]?)"
    rf"(?: ?[eEеЕ](?P<exponent>[+-]?[0-9]+)| ?[·⋅∙•×xXх*] ?{_POWER})?"
    r" *(?P<rest>.*)"
)
_OVERLOAD_WORD = re.compile(
    r"[+-]? ?(?:\.?[O0]\.?L\.?|OVLD|OVL|OVFL|OFL|OVER ?(?:LOAD|FLOW|RANGE)?|UNDER ?(?:FLOW|RANGE)"
    r"|NaN0*|Inf(?:inity|0*)|∞|1[.,]#(?:INF|IND|QNAN)0*)(?: .{1,8})?",
    re.IGNORECASE,
)


def _mantissa(mark: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[0-9]{{1,3}}(?: [0-9]{{3}})+|[1-9][0-9]{{0,2}}(?:[{group}'][0-9]{{3}})+"
    return re.compile(rf"({whole})(?:[{mark}]([0-9]*|(?:[0-9]{{3}} )+[0-9]{{1,4}}))?")


_MANTISSAS = {".": _mantissa(".", ","), ",": _mantissa(",", ".")}
_UNGROUPED = str.maketrans("", "", "., '")


class Written(NamedTuple):
    """A number's value under each decimal mark (None where that mark makes no sense), and what follows it."""

    with_point: Decimal | None
    with_comma: Decimal | None
    rest: str

    @property
    def ambiguous(self) -> bool:
        return None not in (self.with_point, self.with_comma) and self.with_point != self.with_comma

    def value(self, decimal_mark: str) -> Decimal | None:
        return self.with_comma if decimal_mark == "," else self.with_point


def tidy(text: str) -> str:
    """Replace typographic minus signs, spaces and digits by plain ones."""
    return " ".join(text.translate(_PLAIN_CHARACTERS).split())


def is_overload_word(text: str) -> bool:
    return _OVERLOAD_WORD.fullmatch(text) is not None


def scan(text: str) -> Written | None:
    """Read the number at the start of tidied text; None if there is none."""
    if len(text) > LONGEST:
        return None
    number = _NUMBER.fullmatch(_BARE_POWER.sub(r"\g<1>1·", text))
    if not number:
        return None
    exponent = number["exponent"] or number["power"] or (number["raised"] or "").translate(_SUPERSCRIPTS)
    if len(exponent) > 5:
        return None
    values: dict[str, Decimal] = {}
    for mark, pattern in _MANTISSAS.items():
        if parts := pattern.fullmatch(number["digits"]):
            whole, fraction = (part.translate(_UNGROUPED) for part in parts.groups(""))
            values[mark] = Decimal(f"{number['sign']}{whole or 0}.{fraction}e{exponent or 0}")
    if exponent and len(values) == 2:
        # Nobody groups thousands in front of an exponent.
        values = {mark: value for mark, value in values.items() if mark in number["digits"]} or values
    return Written(values.get("."), values.get(","), number["rest"]) if values else None


def plain(value: Decimal, decimal_mark: str | None = None) -> str:
    """Plain decimals, which read back as the same value for a person with this decimal mark."""
    return format(value, "f").replace(".", decimal_mark or ".")
