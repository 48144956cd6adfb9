"""Columns of figures on paper: aligned, and sized so that nothing is cut."""

import re
from dataclasses import dataclass

from labcal.certificates.wording import Wording

TABLE_POINTS, TYPE_POINTS = 498, 8.8  # the width of an A4 page within its margins, and the usual type size
PADDING, LONGEST_EMS, RESULT_WEIGHT = 0.8, 40, 1.02
FIGURE_SPACE, NO_BREAK = "\u2007", "\u00a0"
NARROW = " .,()il" + NO_BREAK


@dataclass
class Column:
    heads: list[str]  # English phrases, one for each line of a cell
    cells: list[str]
    css: str = ""
    width: str = ""  # in percent

    def stack(self, lower: "Column") -> None:
        self.heads += lower.heads
        self.cells = [
            f"{above}\n{below}".strip("\n") for above, below in zip(self.cells, lower.cells, strict=True)
        ]


def aligned(texts: list[str]) -> list[str]:
    """Blanks as wide as digits line the numbers up on the decimal sign."""
    widths = [len(re.split(r"[.,\s]", text.lstrip("(±"), maxsplit=1)[0]) for text in texts]
    widest = max(widths)
    return [
        text and FIGURE_SPACE * (widest - width) + text for text, width in zip(texts, widths, strict=True)
    ]


def _ems(text: str) -> float:
    """About its width in the certificate's font, on the generous side."""
    return sum(
        0.3 if c in NARROW else 0.58 if not c.isalpha() else 0.7 if c.isupper() else 0.62 for c in text
    )


def fit_to_page(columns: list[Column], wording: Wording) -> str:
    """Sets the widths, and gives the type size in points at which no figure or word is cut.

    WeasyPrint could find the widths, but takes as long for that as for the rest, and never shrinks the type.
    """
    least, best = [], []
    for column in columns:
        lines = {line for cell in column.cells for line in cell.split("\n")}
        weight = RESULT_WEIGHT if column.css == "result" else 1
        unbroken = lines if column.css == "result" else {word for line in lines for word in line.split(" ")}
        heads = (word for head in column.heads for text in wording.both(head) for word in text.split(" "))
        least.append(PADDING + max(weight * min(max(map(_ems, unbroken)), LONGEST_EMS), *map(_ems, heads)))
        best.append(max(least[-1], PADDING + weight * min(max(map(_ems, lines)), LONGEST_EMS)))
    size = min(TYPE_POINTS, TABLE_POINTS / sum(least))
    share = min(1, (TABLE_POINTS / size - sum(least)) / (sum(best) - sum(least) or 1))
    widths = [low + share * (high - low) for low, high in zip(least, best, strict=True)]
    for column, width in zip(columns, widths, strict=True):
        column.width = f"{100 * width / sum(widths):.2f}"
    return f"{size:.2f}"
