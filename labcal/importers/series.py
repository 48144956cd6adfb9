"""The readings that were taken from a log."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Context, Decimal, localcontext
from functools import cached_property
from itertools import islice
from operator import call, mul
from typing import NamedTuple, overload

import numpy as np
from numpy.typing import NDArray

from labcal.importers.columns import Column
from labcal.importers.extraction import Remark
from labcal.importers.mixtures import Part
from labcal.importers.packed import Coded, Texts

EXACT = Context(prec=400)  # enough for the sum of the squares of any readings
_LONGEST_LIST = 100_000

Converter = Callable[[str], Decimal]


class Reading(NamedTuple):
    line: int
    text: str  # as in the file
    value: Decimal  # in the unit of the series


@dataclass(frozen=True, eq=False)
class _PackedReadings(Sequence[Reading]):
    lines: NDArray[np.uint32]
    texts: Texts
    digits: Texts
    converters: Coded[Converter]

    def values(self) -> Iterator[Decimal]:
        return map(call, map(self.converters.values.__getitem__, self.converters.codes.data), self.digits)

    def __len__(self) -> int:
        return len(self.lines)

    def __iter__(self) -> Iterator[Reading]:
        return map(Reading, self.lines.data, self.texts, self.values())

    @overload
    def __getitem__(self, index: int) -> Reading: ...

    @overload
    def __getitem__(self, index: slice) -> list[Reading]: ...

    def __getitem__(self, index: int | slice) -> Reading | list[Reading]:
        if isinstance(index, slice):
            return [self[place] for place in range(len(self))[index]]
        place = range(len(self))[index]  # counted from the start, even if `index` is negative
        convert = self.converters.values[self.converters.codes[place]]
        return Reading(int(self.lines[place]), self.texts[place], convert(self.digits[place]))


def readings_of(
    lines: NDArray[np.uint32], texts: Texts, digits: Texts, converters: Coded[Converter]
) -> Sequence[Reading]:
    """A list, unless that would take many times the file's size."""
    packed = _PackedReadings(lines, texts, digits, converters)
    return packed if len(packed) > _LONGEST_LIST else list(packed)


@dataclass(frozen=True)
class Series:
    column: Column | None  # None when every cell was read, row by row
    unit: str | None
    readings: Sequence[Reading]
    excluded: list[Remark]
    flags: list[Remark]  # doubtful, but kept
    notes: list[str]
    parts: list[Part] = field(default_factory=list)  # of the mixture that it was taken from
    is_unit_assumed: bool = False  # neither the file nor the user states one
    assumption: list[str] = field(default_factory=list)  # those of the notes that say so

    @property
    def n(self) -> int:
        return len(self.readings)

    @cached_property
    def mean(self) -> Decimal:
        return self._sums[0] / self.n

    @cached_property
    def s(self) -> Decimal | None:
        if self.n < 2:
            return None
        total, squares = self._sums
        with localcontext(EXACT):
            scatter = self.n * squares - total * total
        return (scatter / (self.n * (self.n - 1))).sqrt()

    @cached_property
    def _sums(self) -> tuple[Decimal, Decimal]:
        """Of the values and of their squares. Nothing is rounded, so their difference loses no digits."""
        if isinstance(self.readings, _PackedReadings):
            values = self.readings.values()
        else:
            values = (reading.value for reading in self.readings)
        total = squares = Decimal()
        while block := list(islice(values, 1000)):
            with localcontext(EXACT):
                total += sum(block)
                squares += sum(map(mul, block, block))
        return total, squares
