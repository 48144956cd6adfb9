"""A workbook's number as its cell shows it: with leading and trailing zeros, a per cent sign or a unit."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

from labcal.importers.sheets import NumericCell
from labcal.parsing.unit_names import logged_unit

_TOKEN = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].|General|E[+-]0+|.', re.IGNORECASE | re.DOTALL)
_DIGITS = ("0", "#", "?")
_SHOWN = re.compile(
    r"[^0-9]*(?P<figure>[0-9][0-9 .,'\u00a0\u202f]*?(?:[.,](?P<decimals>[0-9]+))?)"
    r"(?P<power>E[+-][0-9]+)?(?P<rest>[^0-9.,][^0-9]*)?"
)
_WIDE = Context(prec=700)


class FormattedCell(NumericCell):
    """Its text is the figure with all its stored digits. `shown` is for a column of names, such as serial numbers."""

    bare: NumericCell  # as it is stored
    shown: str
    is_scientific: bool


def _cell(
    stored: NumericCell, number: Decimal, *, decimals: int, unit: str, shown: str, is_scientific: bool
) -> FormattedCell:
    figure = f"{number:f}" if unit else str(stored)
    if decimals > -int(number.as_tuple().exponent) and not is_scientific:  # digits are added, never taken
        figure = f"{number:.{decimals}f}"
    cell = FormattedCell(f"{figure} {unit}".strip())
    cell.bare = stored
    cell.shown = str(stored) if is_scientific else shown
    cell.is_scientific = is_scientific
    return cell


def _unit(suffix: str) -> str:
    """Words that are no known unit stay with the figure, so that it is never read in another unit."""
    words = suffix.strip()
    return logged_unit(words) or (words if any(map(str.isalpha, words)) else "")


def _section(number_format: str, number: Decimal) -> tuple[list[str], str]:
    """The tokens of the part of the format that serves this number, and the sign that goes before them."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            sections.append([])
        elif token[0] not in "[_*":  # colours, conditions and padding
            sections[-1].append(token)
    if number < 0 and len(sections) > 1 and sections[1]:
        return sections[1], ""
    return sections[0], "-" if number < 0 else ""


def _literal(tokens: list[str]) -> str:
    return "".join(token.strip('"') if token[0] == '"' else token.removeprefix("\\") for token in tokens)


def _filled(tokens: list[str], digits: str) -> str:
    """The whole part of a format, such as 000-000, filled from the right."""
    first = next((place for place, token in enumerate(tokens) if token in _DIGITS), 0)
    shown = ""
    for place, token in reversed(list(enumerate(tokens))):
        if token in _DIGITS:
            taken = digits if place == first else digits[-1:]
            digits = digits.removesuffix(taken)
            shown = (taken or ("0" if token == "0" else "")) + shown
        elif token != ",":  # how thousands are grouped depends on the computer
            shown = _literal([token]) + shown
    return digits + shown


def by_format(stored: NumericCell, number_format: str) -> FormattedCell:
    """From an XLSX's format, such as 0000000 or 0.000" mV"."""
    number = Decimal(stored)
    tokens, sign = _section(number_format, number)
    places = [place for place, token in enumerate(tokens) if token in _DIGITS or token.lower() == "general"]
    if not places or "/" in tokens[places[0] : places[-1]]:  # text, or a fraction
        return _cell(stored, number, decimals=0, unit="", shown=stored, is_scientific=False)
    pattern = tokens[: places[-1] + 1]
    after = tokens[places[-1] + 1 :]
    is_scientific = any(token[:2].upper() in ("E+", "E-") for token in after)
    suffix = _literal([token for token in after if token != "," and token[:2].upper() not in ("E+", "E-")])
    if "%" in tokens:
        number = number.scaleb(2)
        suffix = " %"
    unit = _unit(suffix)
    if unit:
        number = number.scaleb(-3 * after.count(","))  # a comma after the digits shows thousands
    if pattern[-1].lower() == "general":
        shown = f"{sign}{_literal(pattern[:-1])}{abs(number):f}{suffix}"
        return _cell(stored, number, decimals=0, unit=unit, shown=shown.strip(), is_scientific=False)
    point = pattern.index(".") if "." in pattern else len(pattern)
    decimals = pattern[point:].count("0")
    most_decimals = sum(token in _DIGITS for token in pattern[point:])
    rounded = abs(number).quantize(Decimal(1).scaleb(-most_decimals), ROUND_HALF_UP, _WIDE)
    whole, _, fraction = f"{rounded:f}".partition(".")
    fraction = fraction.rstrip("0").ljust(decimals, "0")
    shown = sign + _filled(pattern[:point], whole) + (f".{fraction}" if fraction else "") + suffix
    return _cell(
        stored, number, decimals=decimals, unit=unit, shown=shown.strip(), is_scientific=is_scientific
    )


def by_text(stored: NumericCell, shown: str, *, is_percentage: bool) -> FormattedCell:
    """From the text that an ODS keeps beside each number."""
    number = Decimal(stored).scaleb(2) if is_percentage else Decimal(stored)
    unit = "%" if is_percentage else ""
    parts = _SHOWN.fullmatch(shown[:100])
    if parts is None:
        return _cell(stored, number, decimals=0, unit=unit, shown=shown, is_scientific=False)
    unit = unit or _unit(parts["rest"] or "")
    digits = Decimal(re.sub("[^0-9]", "", parts["figure"]))
    decimals = len(parts["decimals"] or "")

    def shows(candidate: Decimal, decimals: int) -> bool:
        return abs(digits - abs(candidate).scaleb(decimals)) <= Decimal("0.5")

    if not (parts["power"] or shows(number, decimals)):
        # Either its last mark groups thousands, or it shows thousands or millions with a prefix.
        scaled = [number.scaleb(power) for power in (-3, -6, -9) if shows(number.scaleb(power), decimals)]
        if unit and scaled and not shows(number, 0):
            number = scaled[0]
        else:
            decimals = 0
    shown = re.sub(r"\s*%$", " %", shown)
    return _cell(
        stored, number, decimals=decimals, unit=unit, shown=shown, is_scientific=bool(parts["power"])
    )
