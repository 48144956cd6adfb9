"""The functions of an instrument, such as DC voltage, and the names that they go by."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from procedures.gum.units import compatible


class Direction(StrEnum):
    SOURCE = "source"  # an output, or a passive standard such as a resistor
    MEASURE = "measure"


class Waveform(StrEnum):
    DC = "dc"  # has no frequency
    AC = "ac"  # needs one
    DC_OR_AC = "dc-or-ac"  # is DC unless a frequency is stated
    ANY = "any"  # has no DC form, so a row without frequencies holds at every frequency


@dataclass(frozen=True)
class Function:
    name: str
    unit: str
    waveform: Waveform = Waveform.ANY
    aliases: tuple[str, ...] = ()

    def suits(self, *, alternating: bool) -> bool:
        opposite = Waveform.DC if alternating else Waveform.AC
        return self.waveform is not opposite


FUNCTIONS = (
    Function("DC voltage", "V", Waveform.DC, ("DCV", "VDC", "DC volts", "Voltage DC", "Volts DC")),
    Function("AC voltage", "V", Waveform.AC, ("ACV", "VAC", "AC volts", "Voltage AC", "Volts AC")),
    Function("DC current", "A", Waveform.DC, ("DCI", "DCA", "IDC", "DC amps", "Current DC", "Amps DC")),
    Function("AC current", "A", Waveform.AC, ("ACI", "ACA", "IAC", "AC amps", "Current AC", "Amps AC")),
    Function("Resistance", "Ω", Waveform.DC_OR_AC, ("Ohm", "Ohms")),
    Function("Capacitance", "F"),
    Function("Inductance", "H"),
    Function("Frequency", "Hz"),
    Function("Temperature", "°C"),
    Function("RF power", "W"),
)
_WITH_A_DC_FORM = ("V", "A", "Ω", "S", "W")


def folded(name: str) -> str:
    """For comparing names: 4-wire is 4 Wire."""
    return "".join(letter for letter in name.casefold() if letter not in " -_‐‑–\u00a0")


def function_named(name: str, added: Iterable[Function] = ()) -> Function | None:
    """`added` are the laboratory's own functions."""
    wanted = folded(name)
    for function in (*FUNCTIONS, *added):
        if wanted in map(folded, (function.name, *function.aliases)):
            return function
    return None


def usual_function(unit: str, *, alternating: bool) -> Function | None:
    """What a point in this unit measures if it names no function."""
    for function in FUNCTIONS:
        if function.unit == "W":
            continue  # watts are as often DC or mains power as RF power
        if compatible(function.unit, unit) and function.suits(alternating=alternating):
            return function
    return None


def has_a_dc_form(name: str, unit: str) -> bool:
    """Whether a row of this function that states no frequency is a row for DC alone."""
    if function := function_named(name):
        return function.waveform in (Waveform.DC, Waveform.DC_OR_AC)
    alternating = name.upper().startswith(("AC", "RF"))
    return not alternating and any(compatible(unit, kind) for kind in _WITH_A_DC_FORM)


def says_alternating(text: str) -> bool:
    """Whether free text such as “AC voltage rms” speaks of AC, so that it must not be taken for DC."""
    words = set(re.findall(r"[a-z]+", text.casefold()))
    return "dc" not in words and not words.isdisjoint(("ac", "acv", "vac", "rms", "rf"))


def split_name(text: str, variant: str, added: Iterable[Function] = ()) -> tuple[str, str]:
    """The function and the variant. Text that names no known function counts as the variant."""
    if function := function_named(text, added):
        return function.name, variant
    return "", ", ".join(filter(None, (text.strip(), variant)))
