"""The text of a Touchstone file (versions 1 and 2): its options, and a record of numbers for each frequency."""

import math
import re
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import pairwise, takewhile
from typing import NamedTuple

from labcal.importers.touchstone_comments import (
    StatedImpedance,
    mentioned_impedances,
    named_parameters,
    stated_impedances,
)
from labcal.parsing import notation
from labcal.parsing.errors import FileError, quoted

MOST_PORTS = 32

_FREQUENCY_POWERS = {"HZ": 0, "KHZ": 3, "MHZ": 6, "GHZ": 9, "THZ": 12}
_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,30}[.,]?[0-9]{0,30}|[.,][0-9]{1,30})(?:[eEdD][+-]?[0-9]{1,3})?")
_KEYWORD = re.compile(r"\[(.*?)\]\s*(.*)")
# Field simulators give each port's own impedance after each frequency, as real and imaginary parts.
_PORT_IMPEDANCE = re.compile(
    r"(?:port impedance|term)\s*((?:[+-]?[0-9.]+(?:e[+-]?[0-9]+)?\s*)+)", re.IGNORECASE
)
_NOT_RENORMALISED = re.compile(
    r"not renormali[sz]ed|(?:data|parameters) \w* ?not normali[sz]ed", re.IGNORECASE
)
_IN_RADIANS = re.compile(r"\bradians?\b|[(\[]rad[)\]]", re.IGNORECASE)
_NOISE_WIDTH = 5


class Record(NamedTuple):
    line: int
    words: list[str]


@dataclass
class Options:
    """The specification's defaults."""

    power: int = 9
    parameter: str = "S"
    format: str = "MA"
    references: list[float] = field(default_factory=list)  # one for all ports or one for each; none is 50 Ω


@dataclass
class Contents:
    options: Options | None = None
    version_2: bool = False
    ports: int | None = None
    matrix: str = "full"  # or "lower" or "upper"
    expected: int | None = None  # the number of frequencies
    lines: list[Record] = field(default_factory=list)  # of data
    # From comments:
    port_impedances: list[Record] = field(default_factory=list)
    stated_impedances: list[StatedImpedance] = field(default_factory=list)
    mentioned_impedances: list[tuple[int, float]] = field(default_factory=list)  # each with its line
    named_parameters: list[tuple[int, int]] = field(default_factory=list)
    is_not_renormalised: bool = False
    has_power_waves: bool = False
    notes: list[str] = field(default_factory=list)


def read_contents(lines: list[str]) -> Contents:
    contents = Contents()
    section = ""
    for line, written in enumerate(lines, 1):
        text, _, comment = (notation.tidy(part) for part in written.partition("!"))
        if text.startswith(";"):  # some analysers' mark for the names of the columns
            comment = text[1:].strip()
            text = ""
        if comment:
            _read_comment(comment, contents, line)
        if keyword := _KEYWORD.fullmatch(text):
            section = keyword[1].lower().replace("_", " ")
            text = keyword[2]
            if section == "reference" and contents.options:
                contents.options.references = []
        if section in ("end", "noise data"):
            break
        if not text or section == "begin information":
            continue
        if text.startswith("#"):
            _take_options(
                _read_options(text[1:].upper().replace("OHM", " OHM").split(), line), contents, line
            )
        elif keyword or (section == "reference" and _lacks_references(contents)):
            _read_keyword(section, text, contents, line)
        elif contents.options is None:
            raise FileError(
                "file",
                "This is not a Touchstone file: no option line such as “# GHz S RI R 50” comes before line"
                f" {line}.",
            )
        else:
            contents.lines.append(Record(line, _words(text)))
    if not contents.lines:
        raise FileError("file", "The file has no Touchstone data.")
    return contents


def _words(text: str) -> list[str]:
    # The format has no digit grouping, so a comma is decimal unless the line has points or a space follows it.
    return re.sub(r"[,;]" if "." in text else r", |;", " ", text).split()


def _lacks_references(contents: Contents) -> bool:
    return contents.options is not None and len(contents.options.references) < (contents.ports or 1)


def _read_comment(comment: str, contents: Contents, line: int) -> None:
    impedances = contents.port_impedances
    goes_on = impedances and impedances[-1].line == line - 1 and all(map(_NUMBER.fullmatch, comment.split()))
    listed = _PORT_IMPEDANCE.fullmatch(comment.rpartition("!")[2].strip())
    if goes_on:
        impedances[-1] = Record(line, impedances[-1].words + comment.split())
    elif listed and contents.options:
        impedances.append(Record(line, listed[1].split()))
    elif listed and len(listed[1].split()) % 2 == 0:
        parts = [float(number(word, line)) for word in listed[1].split()]
        pairs = zip(parts[::2], parts[1::2], strict=True)
        contents.stated_impedances += [StatedImpedance(line, complex(*pair)) for pair in pairs]
    elif stated := stated_impedances(comment, line):
        contents.stated_impedances += stated
    else:
        contents.mentioned_impedances += [(line, ohms) for ohms in mentioned_impedances(comment)]
    if _NOT_RENORMALISED.search(comment):
        contents.is_not_renormalised = True
    if "uses the power definition" in comment:
        contents.has_power_waves = True
    if _IN_RADIANS.search(comment):
        contents.notes.append(f"The comment on line {line} speaks of radians. Angles are read in degrees.")
    contents.named_parameters += named_parameters(comment)


def _read_options(words: list[str], line: int) -> Options:
    options = Options()
    after_r = False
    for word in words:
        if word in _FREQUENCY_POWERS:
            options.power = _FREQUENCY_POWERS[word]
        elif word in ("S", "Y", "Z"):
            options.parameter = word
        elif word in ("RI", "MA", "DB"):
            options.format = word
        elif resistance := re.fullmatch(r"R=?([+.0-9].*)?", word):
            after_r = True
            if resistance[1]:
                options.references.append(_impedance(resistance[1], line))
        elif after_r and _NUMBER.fullmatch(word):
            options.references.append(_impedance(word, line))
        elif word not in ("S11", "OHM", "OHMS"):
            raise FileError("file", f"{quoted(word)} on line {line} is not an option for S, Y or Z data.")
    return options


def _take_options(options: Options, contents: Contents, line: int) -> None:
    """The format says to ignore a later option line. After data, it shows that two files were joined."""
    if contents.options is None:
        contents.options = options
    elif options != contents.options and contents.lines:
        raise FileError(
            "file", f"The option line changes on line {line}. Save each sweep as a file of its own."
        )
    elif options != contents.options:
        contents.notes.append(f"The second option line, line {line}, is ignored, as the format prescribes.")


def _read_keyword(keyword: str, text: str, contents: Contents, line: int) -> None:
    if keyword == "version":
        contents.version_2 = not text.startswith("1")
    elif keyword == "reference":
        if contents.options is None:
            raise FileError("file", f"The reference on line {line} comes before the option line.")
        contents.options.references += [_impedance(word, line) for word in text.split()]
    elif keyword == "number of frequencies":
        contents.expected = int(number(text, line))
    elif keyword == "number of ports":
        contents.ports = int(number(text, line))
        if not 1 <= contents.ports <= MOST_PORTS:
            raise FileError("file", f"A file has 1 to {MOST_PORTS} ports, not {quoted(text)}.")
    elif keyword == "matrix format":
        contents.matrix = text.lower()
    elif keyword == "mixed-mode order":
        raise FileError("file", "The file has mixed-mode data. Save single-ended parameters.")
    elif keyword == "network data":
        contents.lines.append(Record(line, _words(text)))


def _impedance(word: str, line: int) -> float:
    """Zero is how CST says that it has not renormalised."""
    if (ohms := float(number(word, line))) < 0:
        raise FileError("file", f"The reference impedance on line {line} must be above zero.")
    return ohms


def number(word: str, line: int) -> Decimal:
    if _NUMBER.fullmatch(word):
        value = Decimal(word.replace(",", ".").upper().replace("D", "E"))
        if abs(value) < notation.OVERLOAD_MAGNITUDE:
            return value
    raise FileError("file", f"{quoted(word)} on line {line} is not a measured number.")


def records_of(contents: Contents, ports_by_name: int | None) -> tuple[list[Record], int]:
    """A record for each frequency, however it is spread over lines, and the number of ports."""
    lines = _without_noise_data(contents.lines)
    ports = contents.ports or _ports_shown(lines, ports_by_name)
    pairs = ports**2 if contents.matrix == "full" else ports * (ports + 1) // 2
    size = 1 + 2 * pairs
    widths = {len(words) for _, words in lines}
    if ports == 1 and _has_several_to_a_line(lines):
        triples = [
            Record(line, words[at : at + 3]) for line, words in lines for at in range(0, len(words), 3)
        ]
        return triples, 1
    extra = min(widths) - size
    if len(widths) == 1 and extra > 0:
        contents.notes.append(
            f"Each line has {extra} more values than a {ports}-port file needs. They are not used."
        )
        return [Record(line, words[:size]) for line, words in lines], ports
    return _unwrapped(lines, size), ports


def _unwrapped(lines: list[Record], size: int) -> list[Record]:
    records: list[Record] = []
    for line, words in lines:
        if records and len(records[-1].words) < size:
            if len(records[-1].words) + len(words) > size:
                raise _wrong_count(records[-1], size)
            records[-1].words.extend(words)
        elif len(words) > size:
            raise _wrong_count(Record(line, words), size)
        else:
            records.append(Record(line, list(words)))
    if len(records[-1].words) < size:
        raise _wrong_count(records[-1], size)
    return records


def _wrong_count(record: Record, size: int) -> FileError:
    cause = " It is cut short." if len(record.words) < size else ""
    return FileError("file", f"Line {record.line} has {len(record.words)} values instead of {size}.{cause}")


def _without_noise_data(lines: list[Record]) -> list[Record]:
    """In version 1 it follows a two-port's data, unannounced."""
    if len(lines[0].words) != 9:
        return lines
    end = next((at for at, (_, words) in enumerate(lines) if len(words) != 9), len(lines))
    noise = lines[end:]
    has_noise_width = noise and all(len(words) == _NOISE_WIDTH for _, words in noise)
    if has_noise_width and not _rise([lines[end - 1].words[0], noise[0].words[0]]):
        return lines[:end]
    return lines


def _ports_shown(lines: list[Record], by_name: int | None) -> int:
    """A record starts with a frequency and goes on in pairs, so only its first line has an odd count."""
    widths = [len(words) for _, words in lines]
    size = widths[0]
    if size % 2:
        size += sum(takewhile(lambda width: width % 2 == 0, widths[1:]))
    ports = math.isqrt((size - 1) // 2)
    is_exact = ports > 0 and size == 1 + 2 * ports**2
    # Programs do save a one-port as .s2p.
    is_misnamed = (
        is_exact and by_name is not None and by_name > ports and _rise([words[0] for _, words in lines])
    )
    if by_name and len(set(widths)) == 1 and not is_misnamed:
        return by_name
    if is_exact and not _has_several_to_a_line(lines):
        return ports
    return by_name or 1


def _has_several_to_a_line(lines: list[Record]) -> bool:
    if len(lines) < 2 or len(lines[0].words) < 6 or any(len(words) % 3 for _, words in lines):
        return False
    return _rise([word for _, words in lines for word in words[::3]])


def _rise(words: list[str]) -> bool:
    if not all(map(_NUMBER.fullmatch, words)):
        return False
    values = (float(word.replace(",", ".").upper().replace("D", "E")) for word in words)
    return all(earlier < later for earlier, later in pairwise(values))
