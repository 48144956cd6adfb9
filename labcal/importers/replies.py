"""A SCPI reply: one line that holds a whole series, perhaps with a time or status after each reading."""

import re
from decimal import Decimal

from labcal.importers import cells
from labcal.importers.cells import Kind
from labcal.importers.tables import Row
from labcal.parsing import notation

_BLOCK_HEADER = re.compile(r"#([1-9])([0-9]+)")
_MOST_ELEMENTS = 10


def unwrapped(row: list[str]) -> list[str]:
    """Without the length header of an IEEE 488.2 block (#247+1.0E+00) or the brackets of a printed list."""
    first = row[0]
    header = _BLOCK_HEADER.match(first)
    if header and len(header[2]) >= int(header[1]) and len(first) > 2 + int(header[1]):
        return [first[2 + int(header[1]) :], *row[1:]]
    if len(row) > 1 and first.startswith("[") and row[-1].endswith("]") and cells.number_in(first[1:]):
        return [first[1:], *row[1:-1], row[-1][:-1]]
    return row


def is_reply(row: list[str]) -> bool:
    """Whether a line that stands alone is a series, and not the one row of a table, such as "1, 4.21E-9"."""
    kinds = [cells.kind_of(cell) for cell in row[:1000]]
    if kinds.count(Kind.NUMBER) < 2 or Kind.TIME in kinds[:2]:
        return False
    if len(row) > _MOST_ELEMENTS or _elements_per_reading(row) > 1:
        return True
    numbers = {cell: number for cell in row if (number := cells.number_in(cell))}
    sizes = {cell: abs(cells.any_value(number)) for cell, number in numbers.items()}
    sizes = {cell: size for cell, size in sizes.items() if size < notation.FLUKE_OVERLOAD}
    forms = {re.sub(r"[0-9]", "0", re.sub(r"[+-]", "", cell)) for cell in sizes}
    if len(forms) < 2:
        return True
    is_counted = row[0] in ("0", "1")
    return not is_counted and min(sizes.values()) * 2 > max(sizes.values())


def as_rows(line: int, values: list[str]) -> list[Row]:
    """One row for each reading, with the elements that accompany it as further columns."""
    size = _elements_per_reading(values[:600])
    return [(line, values[start : start + size]) for start in range(0, len(values), size)]


def _elements_per_reading(values: list[str]) -> int:
    shapes = [_shape(value) for value in values]
    sizes = [size for size in range(2, _MOST_ELEMENTS + 1) if not len(values) % size or len(values) >= 600]
    for size in sizes:
        columns = [set(shapes[start::size]) - {None} for start in range(size)]
        in_step = all(len(column) <= 1 for column in columns) and len(set().union(*columns)) > 1
        if in_step and (len(values) // size > 2 or len({shape[0] for shape in shapes if shape}) > 1):
            return size
    return next((size for size in sizes if len(values) // size > 2 and _first_stands_apart(values, size)), 1)


def _shape(value: str) -> tuple[str, bool] | None:
    """The last letter of its unit, and whether it is a whole number. An overload fits any shape."""
    number = cells.number_in(value)
    if number is cells.OVERLOADED:
        return None
    if number is None:
        return cells.kind_of(value).value, False
    return number.rest[-1:], value.lstrip("+-").isdigit()


def _first_stands_apart(values: list[str], size: int) -> bool:
    """Every `size`-th value keeps far from its neighbour, as a source meter's voltage does from its current."""
    first = [value for value in _numbers(values[::size]) if abs(value) < notation.OVERLOAD_MAGNITUDE]
    second = _numbers(values[1::size])
    if len(first) < 3 or not second:
        return False
    low, high = min(first), max(first)
    margin = max(high - low, abs(high) / 100)
    return all(not low - margin <= value <= high + margin for value in second)


def _numbers(texts: list[str]) -> list[Decimal]:
    return [cells.any_value(number) for text in texts if (number := cells.number_in(text))]
