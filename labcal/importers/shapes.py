"""A row by the kinds of its cells, which tell data from headings, settings and comments."""

import re

from labcal.importers import cells, headings
from labcal.importers.cells import Kind
from labcal.importers.separators import COMMENT

LABVIEW_END = "***End_of_Header***"

# Above the data, the comment marks of other programs count too.
_OTHER_COMMENT = re.compile(r"^(?:;|[*'] |/\*|-- |#(?=[0-9]+ +[^\W\d])|REM |(?i:notes?|comments?|remarks?):)")

Shape = tuple[Kind, ...]


def is_comment(row: list[str]) -> bool:
    return COMMENT.match(row[0]) is not None


def is_any_comment(row: list[str]) -> bool:
    return is_comment(row) or _OTHER_COMMENT.match(row[0]) is not None


def uncommented(row: list[str]) -> list[str]:
    first = _OTHER_COMMENT.sub("", row[0]).lstrip("#/!% ")
    return [first, *row[1:]] if first else row[1:]


def shape_of(row: list[str]) -> Shape:
    return tuple(cells.kind_of(cell) for cell in row)


def fits(shape: Shape, usual: Shape) -> bool:
    """A row of the data, even if some of its cells are empty or spoilt."""
    pairs = [(kind, wanted) for kind, wanted in zip(shape, usual, strict=False) if kind is not Kind.EMPTY]
    if not pairs or (pairs[0][0] is Kind.TEXT and pairs[0][1] is not Kind.TEXT):
        return False
    return any(kind is wanted is not Kind.TEXT for kind, wanted in pairs)


def is_setting(row: list[str]) -> bool:
    """A name and its value, such as "Range, 10"."""
    filled = [cell for cell in row if cell]
    return len(filled) <= 3 and not filled[0][0].isdigit() and headings.SETTING.search(filled[0]) is not None


def is_summary_heading(row: list[str]) -> bool:
    return sum(bool(headings.SUMMARY.fullmatch(cell)) for cell in row) > 1
