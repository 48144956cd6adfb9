"""A million cells in little memory: a list of as many strings would be several times the file's size."""

from array import array
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, compress, islice
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T", bound=Hashable)
U = TypeVar("U", bound=Hashable)
Mask = NDArray[np.bool_]

_BLOCK = 1024
_JOINT = "\0"


class Texts:
    """Held joined in blocks. No text may hold a NUL."""

    def __init__(self, texts: Iterable[str] = ()) -> None:
        self._blocks: list[str] = []
        self._rest: list[str] = []
        self._open: tuple[int, list[str]] = (-1, [])  # the block that was last looked into
        self.extend(texts)

    def extend(self, texts: Iterable[str]) -> None:
        remaining = iter(texts)
        while True:
            self._rest += islice(remaining, _BLOCK - len(self._rest))
            if len(self._rest) < _BLOCK:
                return
            self._blocks.append(_JOINT.join(self._rest))
            self._rest = []

    def __len__(self) -> int:
        return len(self._blocks) * _BLOCK + len(self._rest)

    def __iter__(self) -> Iterator[str]:
        return chain(chain.from_iterable(block.split(_JOINT) for block in self._blocks), self._rest)

    def __getitem__(self, index: int) -> str:
        block, place = divmod(index, _BLOCK)
        if block == len(self._blocks):
            return self._rest[place]
        if self._open[0] != block:
            self._open = (block, self._blocks[block].split(_JOINT))
        return self._open[1][place]

    def where(self, mask: Mask) -> "Texts":
        return Texts(compress(self, mask.tobytes()))


@dataclass(frozen=True)
class Coded(Generic[T]):
    """A column of few different values. `codes` are indices into `values`, all of which occur."""

    values: list[T]
    codes: NDArray[np.uint32]

    @staticmethod
    def of(column: Iterable[U]) -> "Coded[U]":
        coder: Coder[U] = Coder()
        coder.extend(list(column))
        return coder.coded()

    @staticmethod
    def compacted(codes: NDArray[np.integer], value_of: Callable[[int], U]) -> "Coded[U]":
        """From codes of which some may not occur."""
        used = np.unique(codes)
        return Coded(
            [value_of(code) for code in used.tolist()], np.searchsorted(used, codes).astype(np.uint32)
        )

    def where(self, mask: Mask) -> "Coded[T]":
        return Coded.compacted(self.codes[mask], self.values.__getitem__)

    def mapped(self, function: Callable[[T], U]) -> "Coded[U]":
        """Values that become equal are merged."""
        merged = Coded.of(map(function, self.values))
        return Coded(merged.values, merged.codes[self.codes])

    def paired(self, other: "Coded[U]") -> "Coded[tuple[T, U]]":
        width = len(other.values)
        return Coded.compacted(
            self.codes.astype(np.int64) * width + other.codes,
            lambda code: (self.values[code // width], other.values[code % width]),
        )

    def mask(self, test: Callable[[T], object]) -> Mask:
        return np.array([bool(test(value)) for value in self.values], dtype=bool)[self.codes]

    def counts(self) -> NDArray[np.intp]:
        return np.bincount(self.codes, minlength=len(self.values))


class Coder(Generic[T]):
    def __init__(self) -> None:
        self._numbers: dict[T, int] = {}
        self._codes = array("I")

    def extend(self, values: list[T]) -> None:
        if values and values.count(values[0]) == len(values):
            self._codes += array("I", [self._numbers.setdefault(values[0], len(self._numbers))]) * len(values)
            return
        for value in dict.fromkeys(values):
            self._numbers.setdefault(value, len(self._numbers))
        self._codes.extend(map(self._numbers.__getitem__, values))

    @property
    def different(self) -> int:
        return len(self._numbers)

    def coded(self) -> Coded[T]:
        return Coded(list(self._numbers), np.asarray(self._codes, dtype=np.uint32))
