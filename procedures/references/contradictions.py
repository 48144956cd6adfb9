"""Rows of a specification that give different figures for the same operating point."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import inf

from procedures.references.data_sheet import SpecificationRow
from procedures.references.functions import has_a_dc_form

FIGURES = ("accuracy", "resolution", "confidence", "temperature", "per_kelvin")

Interval = tuple[Fraction | float, Fraction | float]


@dataclass(frozen=True)
class Contradiction:
    earlier: int  # indexes of the rows
    later: int
    figure: str  # the first of FIGURES that differs


@dataclass(frozen=True)
class _Extent:
    levels: list[Interval]
    frequencies: Interval
    days: float | None  # of the period, so that 12 months are 1 year; None holds for any period

    def overlaps(self, other: "_Extent") -> bool:
        if self.days and other.days and self.days != other.days:
            return False
        if not _overlap(self.frequencies, other.frequencies):
            return False
        return any(_overlap(mine, theirs) for mine in self.levels for theirs in other.levels)


def contradictions(rows: Sequence[SpecificationRow]) -> Iterator[Contradiction]:
    """Each row with the first earlier one that it contradicts. Rows may share an edge."""
    extents = [_extent(row) for row in rows]
    groups: dict[tuple[object, ...], list[int]] = {}
    for later, row in enumerate(rows):
        group = groups.setdefault((row.function, row.variant, row.direction, row.range), [])
        for earlier in group:
            if not extents[earlier].overlaps(extents[later]):
                continue
            if figure := _differing(rows[earlier], row):
                yield Contradiction(earlier, later, figure)
                break
        group.append(later)


def _differing(first: SpecificationRow, second: SpecificationRow) -> str | None:
    return next((name for name in FIGURES if getattr(first, name) != getattr(second, name)), None)


def _extent(row: SpecificationRow) -> _Extent:
    low, high = row.levels
    levels: list[Interval] = [(low.si, high.si)]
    if low.value >= 0 and not high.is_on_a_scale:
        levels.append((-high.si, -low.si))
    frequencies: Interval
    if row.band:
        frequencies = (Fraction(row.band.low), Fraction(row.band.high))
    elif has_a_dc_form(row.function, row.range.unit):
        frequencies = (0, 0)
    else:
        frequencies = (0, inf)
    return _Extent(levels, frequencies, row.period.days if row.period else None)


def _overlap(first: Interval, second: Interval) -> bool:
    return first == second or (first[0] < second[1] and second[0] < first[1])
