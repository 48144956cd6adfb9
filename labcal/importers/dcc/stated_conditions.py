"""The frequency and temperature that a result holds at, where a name states them or a column needs converting."""

import math
import re
from decimal import Decimal
from typing import NamedTuple

from labcal.importers.dcc import phrases
from labcal.importers.dcc.columns import Column, Quantity
from labcal.importers.dcc.document import clues
from labcal.importers.dcc.dsi import Real
from procedures.gum.units import convert
from procedures.references.functions import says_alternating

_ANY_FREQUENCY = re.compile(r"[0-9] ?[kMG]?Hz")
_FREQUENCY = re.compile(r"(?<![0-9.,])(?<![0-9] )([0-9]+(?:[.,][0-9]+)?) ?([kMG]?Hz)")
# A band, or a figure such as 1,592 Hz, whose mark may group thousands.
_UNCLEAR = re.compile(
    r"(?:\b(?:to|bis|and|und)|…|\.\.|[0-9] ?[-–/])\s*[0-9][0-9.,]* ?[kMG]?Hz|[1-9][.,][0-9]{3} ?Hz"
)
_TEMPERATURE = re.compile(r"(?:\b(?:at|bei|przy|при)|@) ?([+-]?[0-9]+(?:[.,][0-9]+)?) ?°C")
_ANGULAR = re.compile(r"(?i:angular|kreisfreq|omega)|\bω\b")  # Ω would match ω without regard to case


class Signal(NamedTuple):
    is_alternating: bool | None = None  # None where no name says
    frequency: Quantity | None = None


def _the_only_frequency(words: str) -> Quantity | None:
    frequencies = {
        Quantity(Decimal(figure.replace(",", ".")), unit) for figure, unit in _FREQUENCY.findall(words)
    }
    if len(frequencies) != 1 or _UNCLEAR.search(words):
        return None
    return frequencies.pop()


def signal_in(headings: list[str]) -> Signal:
    """By the closest heading that says AC or DC, and the closest that has a frequency."""
    is_alternating = None
    for words in headings:
        if _ANY_FREQUENCY.search(words) and not phrases.NOT_THE_SIGNAL.search(words):
            return Signal(True, _the_only_frequency(words))
        says_ac = says_alternating(re.sub("(?i)dc", "", words)) or bool(phrases.ALTERNATING.search(words))
        says_dc = bool(phrases.DIRECT.search(words))
        if says_dc and not says_ac and is_alternating is None:
            return Signal(False)
        if says_ac and not says_dc:
            is_alternating = True
    return Signal(is_alternating)


def temperature_in(headings: list[str]) -> Decimal | None:
    """In °C, such as that of “Resistance at 23 °C”."""
    for words in headings:
        if named := {Decimal(figure.replace(",", ".")) for figure in _TEMPERATURE.findall(words)}:
            return named.pop() if len(named) == 1 else None
    return None


def in_cycles(column: Column, form: list[Real]) -> list[Real]:
    """Converts a column of angular frequencies: bridges work at ω = 10⁴ s⁻¹, which is 1591.55 Hz."""
    if "rad" not in form[0].unit and not _ANGULAR.search(f"{column.name} {clues(column.element)}"):
        return form
    return [_in_hertz(real) for real in form]


def _in_hertz(angular: Real) -> Real:
    if not angular.value:
        return angular
    hertz = float(convert(angular.value, angular.unit, "Hz")) / math.tau
    return Real(Decimal(f"{hertz:.6g}"), "Hz")
