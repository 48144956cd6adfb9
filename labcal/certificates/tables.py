"""Columns of figures on paper: aligned, and sized so that nothing is cut."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from unicodedata import bidirectional

from labcal.certificates.wording import Wording
from labcal.common.fonts import letter_widths

# The width within the margins of the narrower of A4 and Letter, in points.
UPRIGHT = 498
SIDEWAYS = 695
USUAL_TYPE = 8.2  # in points
SMALLEST_UPRIGHT_TYPE = 6.4
PADDING = 0.9  # of a cell, in ems
LONGEST_EMS = 40  # a longer text is wrapped
BOLD = 1.08  # how much wider bold type is
NO_BREAK = "\u00a0"
FAILED = "failed"  # the class of a row that is set in bold
BLANKS = "\u2003\u2005\u200a"  # an em, a quarter and a tenth of one; unlike plain spaces they never collapse


@dataclass(frozen=True)
class Column:
    head: str  # an English phrase
    cells: list[str]
    css: str = ""
    is_aligned: bool = False
    suffix: str = ""  # follows the head in either language


@dataclass(frozen=True)
class Part:
    """Some successive rows of the columns, which make one table."""

    title: str
    row_classes: list[str]


@dataclass(frozen=True)
class Grid:
    widths: list[float]  # of the columns, in ems
    type_size: float  # in points
    is_sideways: bool


@dataclass(frozen=True)
class Cell:
    text: str
    css: str = ""
    span: int = 1


@dataclass(frozen=True)
class Table:
    title: str
    widths: list[str]  # in points
    heads: list[list[str]]  # for each column, in each language
    rows: list[tuple[str, list[Cell]]]  # each with its class
    type_size: str  # in points
    is_sideways: bool


@lru_cache(maxsize=4096)
def _ems(text: str) -> float:
    """Its width. A letter from another font is taken to be square, which few exceed."""
    widths = letter_widths()
    return sum(widths.get(letter, 1) for letter in text)


@lru_cache(maxsize=4096)
def _blanks(ems: float) -> str:
    """A run of blanks of this width, to a twentieth of an em."""
    blanks = ""
    for blank in BLANKS:
        count = int((ems + _ems(BLANKS[-1]) / 2) / _ems(blank))
        blanks += blank * count
        ems -= count * _ems(blank)
    return blanks


def _width_before_anchor(text: str) -> float:
    """A result is aligned on its ±, and any other number on its decimal sign or its end."""
    anchor = "±" if text.startswith("(") else r"[.,\s]"
    return _ems(re.split(anchor, text, maxsplit=1)[0])


def aligned(texts: list[str]) -> list[str]:
    """The texts, each after the blanks that line it up with the others."""
    widths = [_width_before_anchor(text) for text in texts]
    widest = max(widths)
    return [
        _blanks(round(widest - width, 2)) + text if text else ""
        for text, width in zip(texts, widths, strict=True)
    ]


def _heads(column: Column, wording: Wording) -> list[str]:
    return [text + column.suffix.replace(" ", NO_BREAK) for text in wording.both(column.head)]


def _widest(texts: Iterable[str]) -> float:
    return max(_ems(text) for text in texts)


def _least_width(column: Column, wording: Wording) -> float:
    """In ems, with every word whole."""
    words = {word for text in set(column.cells) for word in text.split(" ")}
    head_words = [word for head in _heads(column, wording) for word in head.split(" ")]
    return PADDING + BOLD * max(min(_widest(words), LONGEST_EMS), _widest(head_words))


def _unwrapped_width(column: Column) -> float:
    """In ems, with every cell on one line."""
    return PADDING + BOLD * min(_widest({*column.cells, column.head}), LONGEST_EMS)


def _fit(columns: list[Column], wording: Wording) -> Grid:
    """The widths and the type size at which no figure or word is cut, on a turned page if need be.

    WeasyPrint could find the widths, but takes as long for that as for the rest, and never shrinks the type.
    """
    least = [_least_width(column, wording) for column in columns]
    best = [max(width, _unwrapped_width(column)) for width, column in zip(least, columns, strict=True)]
    is_sideways = UPRIGHT / sum(least) < SMALLEST_UPRIGHT_TYPE
    room = SIDEWAYS if is_sideways else UPRIGHT
    # Smaller type is better than a second line, down to the size that is still easy to read.
    size = min(USUAL_TYPE, room / sum(least), max(room / sum(best), SMALLEST_UPRIGHT_TYPE))
    # Each column gets the same share of what it would like beyond its least width.
    share = min(1, (room / size - sum(least)) / (sum(best) - sum(least) or 1))
    widths = [low + share * (high - low) for low, high in zip(least, best, strict=True)]
    return Grid([width * room / size / sum(widths) for width in widths], size, is_sideways)


@cache
def _measurable_letters() -> frozenset[str]:
    """Those of known width that run from left to right. The others would displace the figures beside them."""
    return frozenset(letter for letter in letter_widths() if bidirectional(letter) not in ("R", "AL", "AN"))


def _on_one_line(texts: list[str], widths: list[float]) -> str | None:
    """A row as one run of text, in which blanks carry each cell to its column. None where that cannot be exact.

    Laying out a cell costs as much as laying out a line, so this makes a long table several times quicker.
    """
    is_measurable = set("".join(texts) + BLANKS) <= _measurable_letters()
    must_wrap = any(_ems(text) > width - PADDING / 2 for text, width in zip(texts, widths, strict=True))
    if must_wrap or not is_measurable:
        return None
    line = ""
    reached = column_start = 0.0
    for text, width in zip(texts, widths, strict=True):
        if text:
            blanks = _blanks(round(column_start - reached, 2))
            line += blanks + text
            reached += _ems(blanks) + _ems(text)
        column_start += width
    return line


def _cells(texts: list[str], columns: list[Column], widths: list[float], *, is_plain: bool) -> list[Cell]:
    if is_plain and (line := _on_one_line(texts, widths)):
        return [Cell(line, span=len(texts))]
    return [Cell(text, column.css) for text, column in zip(texts, columns, strict=True)]


def _table(part: Part, columns: list[Column], grid: Grid, wording: Wording) -> Table:
    """The columns hold only this part's cells. One that is empty here gets no head."""
    heads = [_heads(column, wording) if any(column.cells) else [] for column in columns]
    rows = []
    for index, css in enumerate(part.row_classes):
        texts = [column.cells[index] for column in columns]
        rows.append((css, _cells(texts, columns, grid.widths, is_plain=FAILED not in css)))
    widths = [f"{width * grid.type_size:.2f}" for width in grid.widths]
    return Table(part.title, widths, heads, rows, f"{grid.type_size:.3f}", grid.is_sideways)


def tables_on_one_grid(columns: list[Column], parts: list[Part], wording: Wording) -> list[Table]:
    """A table for each part, all with the same widths. A column that is empty throughout is left out."""
    columns = [column for column in columns if any(column.cells)]
    columns = [
        replace(column, cells=aligned(column.cells)) if column.is_aligned else column for column in columns
    ]
    grid = _fit(columns, wording)
    tables = []
    start = 0
    for part in parts:
        end = start + len(part.row_classes)
        of_part = [replace(column, cells=column.cells[start:end]) for column in columns]
        tables.append(_table(part, of_part, grid, wording))
        start = end
    return tables
