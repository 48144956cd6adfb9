"""One-port Touchstone files (versions 1 and 2): the reflection coefficient at each frequency."""

import cmath
import math
import re
from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from labcal.importers import notation
from labcal.importers.errors import FileError, quoted
from labcal.importers.text import read_text

_FREQUENCY_POWERS = {"HZ": 0, "KHZ": 3, "MHZ": 6, "GHZ": 9}
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,30}[.,]?[0-9]{0,30}|[.,][0-9]{1,30})(?:[eE][+-]?[0-9]{1,3})?")
_KEYWORD = re.compile(r"\[(.*?)\]\s*(.*)")
# Analysers print frequencies with rounding noise, such as 9.99999999999E+08.
_SAME_FREQUENCY = Decimal("1e-9")


class Reflection(NamedTuple):
    line: int
    frequency: Decimal  # Hz
    gamma: complex

    @property
    def magnitude(self) -> float:
        return abs(self.gamma)

    @property
    def vswr(self) -> float | None:
        """None for |Γ| of 1 or more, which an open or a short can show."""
        return (1 + self.magnitude) / (1 - self.magnitude) if self.magnitude < 1 else None


@dataclass(frozen=True)
class Sweep:
    points: list[Reflection]  # in rising frequency
    impedance: float  # Ω
    notes: list[str]

    def at(self, frequency: Decimal) -> Reflection | None:
        """The point measured at this frequency in Hz. Nothing is interpolated."""
        margin = frequency * _SAME_FREQUENCY
        index = bisect_left(self.points, frequency - margin, key=lambda point: point.frequency)
        return next(
            (point for point in self.points[index : index + 1] if point.frequency <= frequency + margin), None
        )


@dataclass
class _Options:
    """The specification's defaults."""

    power: int = 9
    parameter: str = "S"
    format: str = "MA"
    impedance: float = 50.0
    version_2: bool = False
    expected: int | None = None


def read_touchstone(data: bytes) -> Sweep:
    options = _Options()
    points: list[Reflection] = []
    for line, words in _data_lines(read_text(data).lines, options):
        if len(words) != 3:
            cause = "Only one-port files (.s1p) are read" if len(words) > 3 else "It is cut short"
            raise FileError("file", f"Line {line} has {len(words)} values instead of 3. {cause}.")
        frequency, first, second = (_number(word, line) for word in words)
        frequency = Decimal(format(frequency.scaleb(options.power).normalize(), "f"))
        if frequency < 0 or (points and frequency <= points[-1].frequency):
            raise FileError("file", f"The frequency on line {line} is not above the one before it.")
        points.append(Reflection(line, frequency, _gamma(float(first), float(second), options, line)))
    if not points:
        raise FileError("file", "The file has no Touchstone data.")
    if options.expected not in (None, len(points)):
        raise FileError("file", f"The file announces {options.expected} frequencies but has {len(points)}.")
    notes = []
    if options.impedance != 50:
        notes.append(f"The reference impedance is {options.impedance:g} Ω, not 50 Ω.")
    if beyond := [point.line for point in points if point.vswr is None]:
        notes.append(
            f"|Γ| is 1 or more at {len(beyond)} frequencies, from line {beyond[0]}: they have no VSWR."
        )
    return Sweep(points, options.impedance, notes)


def _data_lines(lines: list[str], options: _Options) -> Iterator[tuple[int, list[str]]]:
    has_options, section = False, ""
    for line, written in enumerate(lines, 1):
        text = notation.tidy(written.partition("!")[0])
        if keyword := _KEYWORD.fullmatch(text):
            section, text = keyword[1].lower(), keyword[2]
        if section == "end":
            return
        if not text or section in ("begin information", "matrix format"):
            continue
        if text.startswith("#"):
            if not has_options:
                _read_options(text[1:].upper().split(), options, line)
            has_options = True
        elif keyword or section == "reference":
            _read_keyword(section, text, options, line)
            section = ""
        elif not has_options:
            raise FileError(
                "file",
                "This is not a Touchstone file: no option line such as “# GHz S RI R 50” comes before line"
                f" {line}.",
            )
        else:
            yield line, text.split()


def _read_options(words: list[str], options: _Options, line: int) -> None:
    remaining = iter(words)
    for word in remaining:
        if word in _FREQUENCY_POWERS:
            options.power = _FREQUENCY_POWERS[word]
        elif word in ("S", "Y", "Z"):
            options.parameter = word
        elif word in ("RI", "MA", "DB"):
            options.format = word
        elif word.startswith("R"):
            options.impedance = _impedance(word[1:] or next(remaining, ""), line)
        else:
            raise FileError(
                "file", f"{quoted(word)} on line {line} is not an option of a one-port Touchstone file."
            )


def _read_keyword(keyword: str, text: str, options: _Options, line: int) -> None:
    if keyword == "version":
        options.version_2 = True
    elif keyword == "reference":
        options.impedance = _impedance(text, line)
    elif keyword == "number of frequencies":
        options.expected = int(_number(text, line))
    elif keyword == "number of ports" and text != "1":
        raise FileError("file", f"The file is for {quoted(text)} ports. Only one-port files (.s1p) are read.")


def _impedance(word: str, line: int) -> float:
    if (ohms := float(_number(word, line))) <= 0:
        raise FileError("file", f"The reference impedance on line {line} must be above zero.")
    return ohms


def _number(word: str, line: int) -> Decimal:
    # The format has no digit grouping, so a comma, which some programs write, can only be decimal.
    if (
        not _NUMBER.fullmatch(word)
        or abs(value := Decimal(word.replace(",", "."))) >= notation.OVERLOAD_MAGNITUDE
    ):
        raise FileError("file", f"{quoted(word)} on line {line} is not a measured number.")
    return value


def _gamma(first: float, second: float, options: _Options, line: int) -> complex:
    if options.format == "MA" and first < 0:
        raise FileError("file", f"The magnitude on line {line} is negative. Should the option line say DB?")
    try:
        size = 10 ** (first / 20) if options.format == "DB" else first
        value = complex(first, second) if options.format == "RI" else cmath.rect(size, math.radians(second))
        # Version 1 gives Z and Y normalised to the reference; version 2 gives ohms and siemens.
        scale = options.impedance if options.version_2 else 1
        if options.parameter == "Z":
            return (value - scale) / (value + scale)
        return (1 - value * scale) / (1 + value * scale) if options.parameter == "Y" else value
    except ArithmeticError as error:
        raise FileError("file", f"The values on line {line} give no reflection coefficient.") from error
