"""Touchstone files: the reflection coefficient of one port at each frequency."""

import cmath
import math
import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from labcal.importers.text import read_text
from labcal.importers.touchstone_references import USUAL_IMPEDANCE, Matrix, in_ohms, references_of, scattering
from labcal.importers.touchstone_text import (
    MOST_PORTS,
    Options,
    Record,
    number,
    read_contents,
    records_of,
)
from labcal.parsing.errors import FileError

# Analysers print frequencies with rounding noise, such as 9.99999999999E+08.
_SAME_FREQUENCY = Decimal("1e-9")
_SAME_REFLECTION = 0.02  # two values at one frequency that differ by more are not of one item


class Reflection(NamedTuple):
    line: int
    frequency: Decimal  # Hz
    gamma: complex

    @property
    def magnitude(self) -> float:
        return abs(self.gamma)

    @property
    def phase(self) -> float:
        """In degrees, from −180 to 180."""
        return math.degrees(cmath.phase(self.gamma))

    @property
    def vswr(self) -> float | None:
        """None for |Γ| of 1 or more, which an open or a short can show."""
        return (1 + self.magnitude) / (1 - self.magnitude) if self.magnitude < 1 else None


@dataclass(frozen=True)
class Sweep:
    points: list[Reflection]  # in rising frequency
    impedance: float  # Ω, which the points are referred to
    notes: list[str]
    port: int = 1
    ports: int = 1  # those that the file has data for

    def at(self, frequency: Decimal) -> Reflection | None:
        """The point measured at this frequency in Hz, or the worse of two. Nothing is interpolated."""
        margin = frequency * _SAME_FREQUENCY
        first = bisect_left(self.points, frequency - margin, key=lambda point: point.frequency)
        last = bisect_right(self.points, frequency + margin, key=lambda point: point.frequency)
        matching = self.points[first:last]
        for other in matching[1:]:
            if abs(other.gamma - matching[0].gamma) > _SAME_REFLECTION:
                raise FileError(
                    "file",
                    f"Lines {matching[0].line} and {other.line} have the same frequency but different reflections. "
                    "Save each sweep as a file of its own.",
                )
        return max(matching, key=lambda point: point.magnitude, default=None)


def read_touchstone(
    data: bytes,
    *,
    impedance: float | None = None,
    port: int | None = None,
    reference: float | None = None,
    name: str = "",
) -> Sweep:
    """Renormalised to `impedance`, the item's, in Ω. Without it, the points stay in the file's own reference.

    `reference` answers FileError("reference"): it is the impedance that the file's data is referred to.
    `name` is the file's, whose ending tells a two-port from a one-port with further columns.
    """
    for field, ohms in (("impedance", impedance), ("reference", reference)):
        if ohms is not None and not 0 < ohms < math.inf:
            raise FileError(field, "An impedance must be above zero.")
    contents = read_contents(read_text(data).lines)
    options = contents.options or Options()
    records, ports = records_of(contents, _ports_in(name))
    if contents.expected not in (None, len(records)):
        raise FileError("file", f"The file announces {contents.expected} frequencies but has {len(records)}.")
    if ports == 1:
        _check_is_a_reflection(contents.named_parameters)
    matrices = np.array([_matrix(record, ports, contents.matrix, options.format) for record in records])
    references = references_of(contents, options, records, ports, reference)
    notes = contents.notes
    measured = _measured_ports(matrices, ports)
    index = _port(port, measured, ports, notes) - 1
    if measured == 2 and index == 0 and _is_blank(matrices[:, 0]):
        raise FileError("port", "The file has only zeros for port 1. Choose port 2.")
    target = _target(references[:, index], impedance, notes)
    if options.parameter != "S" and not contents.version_2:
        notes += _doubts_of_normalising(matrices[:, index, index], references[0, index], options.parameter)
    ends = np.full_like(references, target) if impedance else references
    gammas = scattering(matrices, references, ends, options.parameter, contents, records)[:, index, index]
    points = [
        Reflection(record.line, _frequency(record, options.power), complex(gamma))
        for record, gamma in zip(records, gammas, strict=True)
    ]
    notes += _of_segments(points)
    if beyond := [point.line for point in points if point.vswr is None]:
        notes.append(
            f"|Γ| is 1 or more at {len(beyond)} frequencies, from line {beyond[0]}: they have no VSWR."
        )
    return Sweep(sorted(points, key=lambda point: point.frequency), target, notes, index + 1, measured)


def _check_is_a_reflection(named: list[tuple[int, int]]) -> None:
    """An analyser saves any one trace as a one-port, and names it only in a comment."""
    if named and all(row != column for row, column in named):
        row, column = named[0]
        raise FileError(
            "file",
            f"The file's comments say that it holds S{row}{column}, which is no reflection. Save S11 or S22.",
        )


def _ports_in(name: str) -> int | None:
    ending = re.search(r"\.[syz]([1-9][0-9]?)p$", name, re.IGNORECASE)
    return int(ending[1]) if ending and int(ending[1]) <= MOST_PORTS else None


def _frequency(record: Record, power: int) -> Decimal:
    frequency = number(record.words[0], record.line)
    if frequency < 0:
        raise FileError("file", f"The frequency on line {record.line} is negative.")
    return Decimal(format(frequency.scaleb(power).normalize(), "f"))


def _matrix(record: Record, ports: int, shape: str, form: str) -> Matrix:
    """Two-ports come in two orders. Transposing leaves the reflections as they are, so either will do."""
    pairs = zip(record.words[1::2], record.words[2::2], strict=True)
    values = [_complex(first, second, form, record.line) for first, second in pairs]
    if shape == "full":
        return np.array(values, dtype=complex).reshape(ports, ports)
    matrix = np.zeros((ports, ports), dtype=complex)
    rows, columns = np.tril_indices(ports) if shape == "lower" else np.triu_indices(ports)
    matrix[rows, columns] = matrix[columns, rows] = values
    return matrix


def _complex(first_word: str, second_word: str, form: str, line: int) -> complex:
    if form == "DB" and first_word.lower() in ("-inf", "-infinity"):
        return 0
    first = float(number(first_word, line))
    second = float(number(second_word, line))
    if form == "RI":
        return complex(first, second)
    if form == "MA" and first < 0:
        raise FileError("file", f"The magnitude on line {line} is negative. Should the option line say DB?")
    try:
        return cmath.rect(10 ** (first / 20) if form == "DB" else first, math.radians(second))
    except OverflowError as error:
        raise FileError("file", f"The values on line {line} give no reflection coefficient.") from error


def _measured_ports(matrices: Matrix, ports: int) -> int:
    """An analyser that measures in one direction writes zeros for S12 and S22, even where they stand for 0 dB."""
    return 1 if ports == 2 and _is_blank(matrices[:, 1]) else ports


def _is_blank(values: Matrix) -> bool:
    return bool(np.all(np.abs(values) < 1e-9) or np.all(values == 1))


def _port(wanted: int | None, measured: int, ports: int, notes: list[str]) -> int:
    port = wanted or 1
    if not 1 <= port <= measured:
        cause = "has only zeros for" if 1 <= port <= ports else "has no"
        raise FileError("port", f"The file {cause} port {port}.")
    if ports > 1:
        others = " and ".join(f"S{other}{other}" for other in range(1, measured + 1) if other != port)
        passed_over = f", not {others}" if others else ""
        notes.append(f"The file is for {ports} ports. S{port}{port} is read{passed_over}.")
    return port


def _target(references: Matrix, impedance: float | None, notes: list[str]) -> float:
    """The impedance that the points will be referred to. `references` are the port's, at each frequency."""
    first = complex(references[0])
    is_fixed = bool(np.all(references == first.real))
    own = in_ohms(first) if is_fixed else f"its port's own impedance, {in_ohms(first)} at the first frequency"
    if impedance:
        if not (is_fixed and first.real == impedance):
            notes.append(f"The data is referred to {own}, and has been renormalised to {impedance:g} Ω.")
        return impedance
    if not is_fixed:
        raise impedance_question(own)
    if first.real != USUAL_IMPEDANCE:
        notes.append(f"The reference impedance is {own}, not 50 Ω.")
    return first.real


def impedance_question(reference: str) -> FileError:
    return FileError(
        "impedance",
        f"The file's data is referred to {reference}, not to 50 Ω. State the impedance that the item is made for, "
        "and the data is renormalised to it.",
    )


def _doubts_of_normalising(values: Matrix, reference: complex, parameter: str) -> list[str]:
    """Version 1 has Z and Y divided by the reference, but some programs write ohms and siemens all the same."""
    as_written = np.abs(values) / abs(reference) if parameter == "Z" else np.abs(values) * abs(reference)
    if abs(reference) < 10 or not 0.5 < np.median(as_written) < 2:
        return []
    return [
        f"{parameter} is taken as normalised to {in_ohms(reference)}, as the format prescribes. If the file has "
        f"{'ohms' if parameter == 'Z' else 'siemens'}, state 1 Ω as its reference."
    ]


def _of_segments(points: list[Reflection]) -> list[str]:
    turns = [later.line for earlier, later in pairwise(points) if later.frequency <= earlier.frequency]
    if not turns:
        return []
    falls = sum(later.frequency < earlier.frequency for earlier, later in pairwise(points))
    ever_rises = len(turns) < len(points) - 1
    if ever_rises and falls > max(2, len(points) / 4):
        raise FileError(
            "file",
            f"The frequency falls back again and again, from line {turns[0]}. If the file is for several ports, "
            "end its name in .s2p or the like.",
        )
    note = f"The frequency does not rise on line {turns[0]}, as in a segmented sweep."
    if len({point.frequency for point in points}) < len(points):
        note += " Where one was measured twice, the larger |Γ| is taken."
    return [note]
