"""Columns of figures on paper: aligned, and sized so that nothing is cut."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from unicodedata import bidirectional

from labcal.certificates.wording import Wording
from labcal.common.fonts import letter_widths

# In points: the width within the margins of the narrower of A4 and Letter, upright and on its side.
UPRIGHT, SIDEWAYS = 498, 695
USUAL_TYPE, SMALLEST_UPRIGHT_TYPE = 8.2, 6.4
PADDING, LONGEST_EMS, BOLD = 0.9, 40, 1.08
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
    """As wide as that, to a twentieth of an em."""
    blanks = ""
    for blank in BLANKS:
        count = int((ems + _ems(BLANKS[-1]) / 2) / _ems(blank))
        blanks += blank * count
        ems -= count * _ems(blank)
    return blanks


def aligned(texts: list[str]) -> list[str]:
    """Blanks line results up on their ±, and other numbers on the decimal sign."""
    before = [
        _ems(re.split("±" if text.startswith("(") else r"[.,\s]", text, maxsplit=1)[0]) for text in texts
    ]
    widest = max(before)
    return [
        text and _blanks(round(widest - width, 2)) + text for text, width in zip(texts, before, strict=True)
    ]


def _heads(column: Column, wording: Wording) -> list[str]:
    return [text + column.suffix.replace(" ", NO_BREAK) for text in wording.both(column.head)]


def _fit(columns: list[Column], cells: list[list[str]], wording: Wording) -> tuple[list[float], float, bool]:
    """The widths in ems, the type size at which no figure or word is cut, and whether the page has to be turned.

    WeasyPrint could find the widths, but takes as long for that as for the rest, and never shrinks the type.
    """
    least, best = [], []
    for column, texts in zip(columns, cells, strict=True):
        distinct = set(texts)
        words = {word for text in distinct for word in text.split(" ")}
        head_words = (word for head in _heads(column, wording) for word in head.split(" "))
        least.append(PADDING + BOLD * max(min(max(map(_ems, words)), LONGEST_EMS), *map(_ems, head_words)))
        best.append(
            max(least[-1], PADDING + BOLD * min(max(map(_ems, (*distinct, column.head))), LONGEST_EMS))
        )
    is_sideways = UPRIGHT / sum(least) < SMALLEST_UPRIGHT_TYPE
    room = SIDEWAYS if is_sideways else UPRIGHT
    # Smaller type is better than a second line, down to the size that is still easy to read.
    size = min(USUAL_TYPE, room / sum(least), max(room / sum(best), SMALLEST_UPRIGHT_TYPE))
    share = min(1, (room / size - sum(least)) / (sum(best) - sum(least) or 1))
    widths = [low + share * (high - low) for low, high in zip(least, best, strict=True)]
    return [width * room / size / sum(widths) for width in widths], size, is_sideways


@cache
def _in_a_line() -> frozenset[str]:
    """The letters whose place is known. Those that run from right to left would take figures with them."""
    return frozenset(letter for letter in letter_widths() if bidirectional(letter) not in ("R", "AL", "AN"))


def _on_one_line(texts: list[str], widths: list[float]) -> str | None:
    """A row as one run of text, in which blanks carry each cell to its column. None where that cannot be exact.

    Laying out a cell costs as much as laying out a line, so this makes a long table several times quicker.
    """
    letters = "".join(texts)
    is_measurable = set(letters + BLANKS) <= _in_a_line()
    if not is_measurable or any(
        _ems(text) > width - PADDING / 2 for text, width in zip(texts, widths, strict=True)
    ):
        return None
    line, reached, column_start = "", 0.0, 0.0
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


def tables_on_one_grid(
    columns: list[Column], parts: list[tuple[str, list[str]]], wording: Wording
) -> list[Table]:
    """`parts` divide the rows among the tables: each is a title, and the class of each of its rows."""
    columns = [column for column in columns if any(column.cells)]
    cells = [aligned(column.cells) if column.is_aligned else column.cells for column in columns]
    widths, size, is_sideways = _fit(columns, cells, wording)
    tables, start = [], 0
    for title, classes in parts:
        own = [texts[start : start + len(classes)] for texts in cells]
        start += len(classes)
        heads = [
            _heads(column, wording) if any(texts) else [] for column, texts in zip(columns, own, strict=True)
        ]
        rows = [
            (css, _cells(texts, columns, widths, is_plain=FAILED not in css))
            for css, *texts in zip(classes, *own, strict=True)
        ]
        in_points = [f"{width * size:.2f}" for width in widths]
        tables.append(Table(title, in_points, heads, rows, f"{size:.3f}", is_sideways))
    return tables
