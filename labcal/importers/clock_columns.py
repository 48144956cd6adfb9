"""Unheaded columns that hold the parts of a date or a time, such as 10,59,58."""

import re
from collections.abc import Sequence

import numpy as np

from labcal.importers import cells
from labcal.importers.columns import Column

_YEAR = re.compile(r"20[0-9]{2}")
_HIGHEST_AFTER_THE_YEAR = (12, 31, 23, 59, 60)
_JITTER = 1  # s


def clock_columns(columns: Sequence[Column]) -> set[int]:
    """Their numbers."""
    values = {column.number: _values(column) for column in columns if not column.name}
    clocks: set[int] = set()
    for column in columns:
        if all(map(_YEAR.fullmatch, column.sample)) and _is_followed_by_a_time(column.number, values):
            clocks.update(range(column.number, column.number + 1 + len(_HIGHEST_AFTER_THE_YEAR)))
        elif _goes_round_in_sixty(values.get(column.number, [])):
            clocks.add(column.number)
            clocks.update(_carried_into(column.number, values))
    return clocks


def _values(column: Column) -> list[float]:
    numbers = [cells.number_in(cell) for cell in column.sample]
    values = [float(cells.any_value(number)) for number in numbers if number and not number.rest]
    return values if len(values) == len(numbers) else []


def _is_followed_by_a_time(year_column: int, values: dict[int, list[float]]) -> bool:
    for number, highest in enumerate(_HIGHEST_AFTER_THE_YEAR, year_column + 1):
        if not values.get(number) or max(values[number]) > highest:
            return False
    return True


def _goes_round_in_sixty(values: list[float]) -> bool:
    """As seconds and minutes do, in equal steps."""
    if len(values) < 3 or min(values) < 0 or not 30 <= max(values) < 60:
        return False
    steps = np.diff(values)
    return bool(steps.min() < -_JITTER and np.ptp(steps % 60) <= 2 * _JITTER)


def _carried_into(seconds_column: int, values: dict[int, list[float]]) -> list[int]:
    """The minutes and hours before it, each of which changes only where the next column starts again."""
    carried = []
    for number in (seconds_column - 1, seconds_column - 2):
        larger, smaller = values.get(number, []), values[number + 1]
        if len(larger) != len(smaller) or np.any((np.diff(larger) != 0) & (np.diff(smaller) >= 0)):
            break
        carried.append(number)
    return carried
