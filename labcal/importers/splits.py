"""The ways in which a column's readings fall into groups: by the labels beside them, their units or their lines."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from labcal.importers import cells, channels, headings
from labcal.importers.cells import Kind
from labcal.importers.columns import Column, names_channels
from labcal.importers.gathering import NumberStyle
from labcal.importers.label_columns import is_only_bookkeeping, names_origins, names_test_points
from labcal.importers.packed import Coded
from labcal.importers.unit_columns import unit_of_cell
from labcal.parsing.unit_names import function_in
from procedures.gum import units

MOST_LISTED = 8

_NUMBERED_ROW = re.compile(
    r"(?:reading|rdg|sample|run|measurement|value|no|nr|n|x|#)?[\W\d_]*", re.IGNORECASE
)
# How far apart two groups of readings must lie to be of different things, in units of their scatter. A column
# that changes once may only follow a drift; one that changes back and forth cannot.
_APART_IN_BLOCKS = 20
_APART_IN_TURNS = 5
_APART_WITHOUT_LABELS = 100
_VERDICTS = {"", "pass", "fail", "passed", "failed", "ok", "nok", "ng", "go", "nogo"}
_NOISE = 1e-3  # readings of a zero lie below it, and may differ by any factor
_LONGEST_CYCLE = 10
_FEW_ROWS = 40


@dataclass(frozen=True)
class Levels:
    """The readings as floats in one scale, which is exact enough to compare them."""

    values: NDArray[np.float64]
    last_digit: float

    def separation(self, groups: NDArray[np.uint32]) -> float:
        """The widest gap between the means of neighbouring groups, over the scatter within the groups."""
        values = self.values[: len(groups)]
        counts = np.bincount(groups)
        means = np.bincount(groups, values) / np.maximum(counts, 1)
        scatter = float(np.sqrt(np.mean((values - means[groups]) ** 2)))
        gaps = np.diff(np.sort(means[counts > 0]))
        return float(gaps.max(initial=0)) / max(scatter, self.last_digit)

    def lie_apart(self, labels: Coded[str]) -> bool:
        goes_back_and_forth = np.count_nonzero(np.diff(labels.codes)) > 2 * len(labels.values)
        return self.separation(labels.codes) > (_APART_IN_TURNS if goes_back_and_forth else _APART_IN_BLOCKS)


@dataclass(frozen=True)
class Split:
    labels: Coded[str]
    cause: str
    is_certain: bool  # otherwise the user may know that the readings belong together
    column: Column | None = None  # where it only seems to name channels


def by_labels(column: Column, labels: Coded[str], levels: Levels, is_clock: bool) -> Iterator[Split]:
    where = f"column {column.number}" + (f" ({column.name[:30]})" if column.name else "")
    names_functions = column.name in ("AC", "DC") or bool(headings.FUNCTION.search(column.name))
    functions = labels.mapped(function_in)
    if _functions_differ(functions.values):
        cause = f"{where} has {_listed(functions.values)}"
        yield Split(functions, cause, is_certain=names_functions or not column.name)
    if names_channels(column):
        if _are_several(labels):
            yield Split(labels, f"{where} names several channels", is_certain=True)
        return
    labels = labels.mapped(without_prefix)
    if not _are_several(labels):
        return
    cause = f"{where} seems to name several channels or functions"
    if is_only_bookkeeping(column):
        if _is_too_short_a_count(column, labels):
            yield Split(labels, cause, is_certain=False, column=column)
    elif names_test_points(column) and _span_a_tenth(labels.values):
        yield Split(labels, f"{where} has several test points", is_certain=False)
    elif names_functions or _is_headed_as_origins(column, labels):
        yield Split(labels, cause, is_certain=False)
    elif (not is_clock and _follow_a_scan(column, labels)) or _tell_the_readings_apart(
        column, labels, levels
    ):
        yield Split(labels, cause, is_certain=False, column=column)


def holds_remarks(column: Column, labels: Coded[str], readings: Column) -> bool:
    """Whether it holds remarks, verdicts or the state of the room, none of which say what a reading is of."""
    if headings.REMARKS.match(column.name) or headings.ROOM_STATE.search(column.name):
        return True
    if {label.lower() for label in labels.values} <= _VERDICTS:
        return True
    # HOBO's software prints the logger's details beside the first rows, outside the headed columns.
    is_outside = bool(readings.name) and not column.name and column.number > readings.number + 1
    return is_outside and len(labels.values) == len(labels.codes) and not any(map(function_in, labels.values))


def without_prefix(label: str) -> str:
    """A meter that changes from "mV DC" to "V DC" has changed only its range."""
    unit = unit_of_cell(label) if len(label) > 1 or label == "V" else None
    if unit:
        return f"{units.base_unit(unit)} {function_in(label)}".strip()
    return label


def _are_several(labels: Coded[str]) -> bool:
    return sum(map(bool, labels.values)) > 1


def _are_mostly_unique(labels: Coded[str]) -> bool:
    return len(labels.values) * 2 > len(labels.codes)


def _are_names(column: Column, labels: Coded[str]) -> bool:
    return column.kind is Kind.TEXT and not all(map(_NUMBERED_ROW.fullmatch, labels.values))


def _functions_differ(functions: list[str]) -> bool:
    """A meter that marks only AC means DC by a plain V."""
    return len(set(functions) - {""}) > 1 or {"", "AC"} <= set(functions)


def _span_a_tenth(labels: list[str]) -> bool:
    numbers = [number for label in labels if (number := cells.number_in(label))]
    if len({number.rest for number in numbers}) > 1:
        return True
    values = [float(cells.any_value(number)) for number in numbers]
    values = [value for value in values if value < math.inf]
    return bool(values) and max(values) - min(values) > 0.1 * max(map(abs, values))


def _is_too_short_a_count(column: Column, labels: Coded[str]) -> bool:
    """Under "No", a count that starts again every few lines is that of the channels."""
    count = len(labels.values)
    starts_again_often = count <= _LONGEST_CYCLE and len(labels.codes) >= 3 * count
    return (
        bool(headings.PLAIN_NUMBER.match(column.name))
        and starts_again_often
        and channels.come_in_turn(labels)
    )


def _is_headed_as_origins(column: Column, labels: Coded[str]) -> bool:
    if _are_mostly_unique(labels):
        return _are_names(column, labels) and headings.ORIGIN.match(column.name) is not None
    return names_origins(column) or column.name.lower() in ("name", "label")


def _follow_a_scan(column: Column, labels: Coded[str]) -> bool:
    if headings.REPETITION.search(column.name):
        return False
    # The column's first rows still have the lines whose readings were left out, so their order is unbroken.
    orders = (labels, Coded.of(column.sample))
    return any(channels.are_channels(order, in_any_order=not column.name) for order in orders)


def _tell_the_readings_apart(column: Column, labels: Coded[str], levels: Levels) -> bool:
    if _are_mostly_unique(labels):
        return _name_unlike_values(column, labels, levels)
    if column.kind is Kind.NUMBER and labels.counts().min() < 2 and len(labels.values) > 2:
        return False
    return levels.lie_apart(labels)


def _name_unlike_values(column: Column, labels: Coded[str], levels: Levels) -> bool:
    """A few rows that each have a name of their own, and values that are nothing like each other."""
    if "" in labels.values or not (_are_names(column, labels) or cells.is_sequence(labels.values)):
        return False
    values = levels.values
    return len(values) <= _FEW_ROWS and bool(np.ptp(values) > 0.1 * np.abs(values).max())


def by_units(styles: Coded[NumberStyle]) -> Iterator[Split]:
    functions = styles.mapped(lambda style: style.function)
    if _functions_differ(functions.values):
        yield Split(functions, f"the units say {_listed(functions.values)}", is_certain=True)
    quantities = styles.mapped(lambda style: style.base_unit)
    if _are_several(quantities):
        yield Split(quantities, f"the units are {_listed(quantities.values)}", is_certain=True)


def by_position(lines: NDArray[np.uint32], levels: Levels) -> Split | None:
    """A scanner may log its channels in turn, one to a line, and name none."""
    if lines[0] == lines[-1]:
        return _by_place_in_the_line(levels.values)
    start = int(lines[0])
    offsets = lines[:2000] - lines[0]
    periods = range(2, min(_LONGEST_CYCLE, len(offsets) // 3) + 1)
    separations = {period: levels.separation(offsets % period) for period in periods}
    widest = max(separations.values(), default=0)
    if widest < _APART_WITHOUT_LABELS:
        return None
    period = next(period for period in periods if separations[period] > widest / 2)
    names = [f"lines {line}, {line + period}, …" for line in range(start, start + period)]
    turns = Coded.compacted((lines - start) % period, names.__getitem__)
    return Split(
        turns, f"the values repeat every {period} lines, as a scanner's channels do", is_certain=False
    )


def _by_place_in_the_line(values: NDArray[np.float64]) -> Split | None:
    """A source meter answers one query with a voltage, a current, a time and a status."""
    magnitudes = np.abs(values[values != 0])
    if len(magnitudes) < 2 or len(values) > _LONGEST_CYCLE:
        return None
    if magnitudes.max() < 500 * magnitudes.min() or magnitudes.max() < _NOISE:
        return None
    places = Coded.of([f"value {place}" for place in range(1, len(values) + 1)])
    return Split(places, "the values of the line are nothing like each other", is_certain=False)


def may_be_a_counter(split: Split) -> bool:
    """Rising numbers may count the scans, or each channel's readings."""
    numbers = channels.numbers_of(split.labels)
    return bool(split.column and numbers) and numbers == sorted(numbers) and not channels.have_slots(numbers)


def without_counters(splits: list[Split], levels: Levels) -> tuple[list[Split], list[Split]]:
    """The splits that remain, and those that only number the readings within each group of another.

    Of two such columns, the channels are in the one by which the readings lie apart, or else in the one in turn.
    """

    def is_like_channels(split: Split) -> tuple[bool, bool]:
        return levels.lie_apart(split.labels), channels.come_in_turn(split.labels)

    counters = []
    for split in sorted(filter(may_be_a_counter, splits), key=is_like_channels):
        others = [other for other in splits if other is not split]
        if any(_each_pair_is_unique(split, other) for other in others):
            splits = others
            counters.append(split)
    return splits, counters


def rivals(remaining: list[Split], counters: list[Split], levels: Levels) -> list[Coded[str]]:
    """The labels of the counters that could just as well name the channels: 1,1 1,2 2,1 2,2 reads both ways."""
    if any(not may_be_a_counter(split) or levels.lie_apart(split.labels) for split in remaining):
        return []
    return [
        _with_column(counter.labels, counter.column)
        for counter in counters
        if counter.column and channels.are_channels(counter.labels, in_any_order=False)
    ]


def _with_column(labels: Coded[str], column: Column) -> Coded[str]:
    return labels.mapped(lambda label: f"{label} in column {column.number}")


def _each_pair_is_unique(first: Split, second: Split) -> bool:
    rows = len(first.labels.codes)
    return len(second.labels.values) < rows == len(first.labels.paired(second.labels).values)


def _listed(labels: list[str]) -> str:
    return " and ".join(label[:20] or "nothing" for label in labels[:MOST_LISTED])
