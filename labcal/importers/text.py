"""Bytes to lines of text, whatever the encoding and the line ends."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain

import charset_normalizer

from labcal.importers import limits
from labcal.parsing.errors import FileError, quoted

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Windows-1252 (Western European)",
    "cp1250": "Windows-1250 (Central European)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "mac_roman": "Macintosh (Western European)",
    "cp850": "DOS 850 (Western European)",
    "cp866": "DOS 866 (Cyrillic)",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"\x89PNG": "a picture",
    b"\xff\xd8\xff": "a picture",
    b"GIF8": "a picture",
    b"\x1f\x8b": "a compressed archive",
    b"7z\xbc\xaf": "a compressed archive",
    b"Rar!": "a compressed archive",
    b"TDSm": "a binary LabVIEW file (TDMS)",
}
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x1a\x1c-\x1f]")
_FOREIGN_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_ALPHABETS = (
    "äöüßé",
    "àâçéèêëîïôùûüœ",
    "áéíóúñü",
    "ãõáâàçéêíóôú",
    "åäöæøé",
    "àèéìòù",
    "ąćęłńóśźż",
    "áčďéěíňóřšťúůýž",
    "áäčďéíĺľňóôŕšťúýž",
    "áéíóöőúüű",
    "ăâîşţ",
    "čćđšž",
)
_SIGNS = "°ºµ±²³·–—‘’“”„«»€№\u00a0"
_EAST_ASIAN_PAGES = ("cp932", "gbk", "cp950")
_EAST_ASIAN_UNIT = re.compile(r"（.*）|[(\[0-9 ,]℃|[(\[][kmM]?Ω[)\]]")
_PIECE = 256 * 1024  # bytes decoded at a time

CODE_PAGES = {"cp1252": "Western European", "cp1250": "Central European", "cp1251": "Cyrillic"}


@dataclass(frozen=True)
class Text:
    lines: list[str]
    encoding: str
    guessed: bool  # a legacy code page, which no file declares


@dataclass(frozen=True)
class Lines:
    """Decoded piece by piece at each pass, so that a long log is held only as its bytes."""

    data: bytes
    encoding: str
    guessed: bool
    count: int

    def __iter__(self) -> Iterator[str]:
        return chain.from_iterable(self._blocks())

    def _blocks(self) -> Iterator[list[str]]:
        unfinished: list[str] = []
        for piece in _pieces(self.data, self.encoding, strict=not self.guessed):
            *lines, rest = piece.split("\n")
            if lines:
                lines[0] = "".join([*unfinished, lines[0]])
                unfinished = []
                yield lines
            unfinished.append(rest)
        # Loggers pad their files with NUL, and DOS ends them with Ctrl-Z.
        yield ["".join(unfinished).rstrip("\x00\x1a")]


def read_text(data: bytes, encoding: str | None = None) -> Text:
    lines = open_text(data, encoding)
    return Text(list(lines), lines.encoding, lines.guessed)


def open_text(data: bytes, encoding: str | None = None) -> Lines:
    limits.check_size(data)
    for signature, kind in _OTHER_KINDS.items():
        if data.startswith(signature):
            raise FileError("file", f"This is {kind}, not a table. Save the data as CSV or XLSX.")
    if encoding and encoding not in ENCODINGS:
        raise FileError("encoding", f"{quoted(encoding)} is not one of {', '.join(ENCODINGS)}.")
    declared = encoding or _unicode_encoding(data)
    used = declared or _code_page(data)
    line_ends = sum(piece.count("\n") for piece in _pieces(data, used, strict=bool(declared)))
    start = next(_pieces(data, used, strict=False))[:8192].rstrip("\x00\x1a")
    if len(_CONTROL.findall(start)) > len(start) / 20 or not (start or line_ends):
        raise FileError("file", "This is not a text file or a spreadsheet. Save the data as CSV or XLSX.")
    limits.check_rows(line_ends)
    return Lines(data, used, not declared, line_ends + 1)


def _pieces(data: bytes, encoding: str, *, strict: bool) -> Iterator[str]:
    """The text, with every kind of line end as a line feed."""
    decoder = codecs.getincrementaldecoder(encoding)("strict" if strict else "replace")
    held_back = ""
    for start in range(0, len(data), _PIECE):
        is_last = start + _PIECE >= len(data)
        try:
            text = held_back + decoder.decode(data[start : start + _PIECE], is_last)
        except UnicodeError as error:
            place = f" at byte {start + error.start}" if isinstance(error, UnicodeDecodeError) else ""
            raise FileError("encoding", f"The file is not valid {encoding} text{place}.") from error
        # The line feed that belongs to a carriage return may be in the next piece.
        end = len(text) if is_last else max(len(text.rstrip("\r")), len(text) - 2)
        text, held_back = text[:end], text[end:]
        if "\r" in text:
            text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        yield text.replace("\ufeff", "")  # joined files repeat the byte-order mark


def _unicode_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even = data[0:4096:2]
    odd = data[1:4096:2]
    for zeros, other, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 4 and other.count(0) <= len(other) / 50:
            return encoding
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _PIECE):
            decoder.decode(data[start : start + _PIECE], start + _PIECE >= len(data))
    except UnicodeDecodeError:
        return None
    return "utf-8"


def _code_page(data: bytes) -> str:
    """The code page under which the few non-ASCII words read best.

    Statistical detectors need prose; a log may have nothing but one degree sign.
    """
    lines = [line for line in data[: limits.MEGABYTE].splitlines() if not line.isascii()]
    words = set(_FOREIGN_WORD.findall(b"\n".join(lines)[:50_000]))
    faults = {
        page: _faults([word.decode(page, errors="replace") for word in words])
        for page in ENCODINGS
        if not page.startswith("utf")
    }
    best = min(faults, key=faults.__getitem__)
    if faults[best] and (east_asian := _east_asian_page(lines[:50])):
        return east_asian
    if faults[best] > len(words) / 2 and (other := charset_normalizer.from_bytes(data[:100_000]).best()):
        return other.encoding
    return best


def _east_asian_page(lines: list[bytes]) -> str | None:
    """The code page under which the headings have full-width brackets, ℃ or Ω."""
    for page in _EAST_ASIAN_PAGES:
        with suppress(UnicodeDecodeError):
            if _EAST_ASIAN_UNIT.search(b"\n".join(lines).decode(page)):
                return page
    return None


def _faults(words: list[str]) -> float:
    """How many of the words nobody would write."""
    faults = 0.0
    accents = []
    for word in words:
        letters = "".join(letter for letter in word if letter not in _SIGNS)
        foreign = [letter for letter in letters if not letter.isascii()]
        if not foreign or re.fullmatch("[А-яЁёЄєІіЇїҐґ]+", letters):
            continue
        if len(foreign) == len(letters) or not letters.isalpha() or re.search(r"[a-z][À-ÞА-Я]", letters):
            faults += 1
        else:
            accents.append(set("".join(foreign).lower()))
    # A word that mixes alphabets is worse than a name from another language than the rest.
    faults += sum(not any(used <= set(alphabet) for alphabet in _ALPHABETS) for used in accents)
    return faults + min(sum(not used <= set(alphabet) for used in accents) for alphabet in _ALPHABETS) / 10
