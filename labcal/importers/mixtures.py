"""Several channels, functions or quantities in one column, which must not be averaged."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np
from numpy.typing import NDArray

from labcal.importers import cells, headings
from labcal.importers.cells import Kind
from labcal.importers.columns import (
    Column,
    holds_whole_numbers,
    is_climate,
    is_named_bookkeeping,
    names_channels,
)
from labcal.importers.errors import FileError, quoted
from labcal.importers.gathering import Gathered, Manner
from labcal.importers.layout import Layout
from labcal.importers.packed import Coded, Mask
from labcal.importers.unit_columns import unit_of_cell
from labcal.importers.unit_names import PREFIXES, function_in
from procedures.gum import units

TOGETHER = "all"

_COUNTED_NAME = re.compile(
    r"(?:reading|rdg|sample|run|measurement|value|no|nr|n|x|#)?[\W\d_]*", re.IGNORECASE
)
# How far apart two groups of readings must lie to be of different things, in units of their scatter. A column
# that changes once may only follow a drift; one that changes back and forth cannot.
_APART_IN_BLOCKS, _APART_IN_TURNS, _APART_WITHOUT_LABELS = 20, 5, 100
_USUAL_CHANNELS = ("ABCDEFGH", "12345678", [str(number) for number in range(101, 121)])
_VERDICTS = {"", "pass", "fail", "passed", "failed", "ok", "nok", "ng", "go", "nogo"}
_NOISE = 1e-3  # readings of a zero lie below it, and may differ by any factor
_LONGEST_CYCLE = 10
_FEW_ROWS = 20
_MOST_LISTED = 8

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class Part:
    """Readings that belong together."""

    name: str
    n: int
    mean: float  # roughly, in the unit without its prefix
    unit: str

    @property
    def label(self) -> str:
        if self.name == TOGETHER:
            return f"All {self.n} readings together"
        return f"{self.name} (n = {self.n}, about {self.mean:.5g} {self.unit}".rstrip() + ")"


class Mixture(FileError):
    """Answered by `only`, with the name of one of the parts."""

    def __init__(self, message: str, parts: list[Part]) -> None:
        super().__init__("only", message)
        self.parts = parts


@dataclass(frozen=True)
class _Split:
    labels: Coded[str]
    cause: str
    is_certain: bool  # otherwise the user may know that the readings belong together


@dataclass(frozen=True)
class Selection:
    mask: Mask
    parts: list[Part]
    notes: list[str]


def telling_columns(layout: Layout, column: Column) -> list[Column]:
    """Those that may say what each reading of this column is of."""
    clocks = [other for other in layout.columns if other.kind is Kind.TIME]
    is_one_scan = bool(clocks) and all(len(set(clock.sample)) == 1 for clock in clocks)
    others = [other for other in layout.columns if other.number not in (column.number, column.unit_column)]
    others = [
        other for other in others if not (other.number + 1 == column.unit_column and _holds_prefixes(other))
    ]
    return [other for other in others if other.kind is not Kind.TIME and _may_tell(other, is_one_scan)]


def _holds_prefixes(column: Column) -> bool:
    return set(column.sample) <= set(PREFIXES)


def _may_tell(other: Column, is_one_scan: bool) -> bool:
    if other.kind is Kind.TEXT or names_channels(other) or _names_test_points(other):
        return True
    if is_named_bookkeeping(other) and any(map(function_in, other.sample)):  # a range such as 10 V DC
        return True
    # Some loggers put their own name, which may be that of a room, above their counter.
    if _names_origins(other) and not other.heading_unit and not cells.is_sequence(list(other.sample)):
        return True
    if other.name in ("AC", "DC") and holds_whole_numbers(other):
        return True
    if (
        other.unit
        or is_climate(other)
        or _is_only_bookkeeping(other)
        or headings.AUXILIARY.search(other.name)
    ):
        return False
    # Among rows that all have one time, 1, 2 and 3 are channels rather than a counter.
    is_counter = cells.is_sequence(list(other.sample)) and not (is_one_scan and other.number > 1)
    return holds_whole_numbers(other) and not is_counter


def _names_origins(column: Column) -> bool:
    """A heading such as Room or DMM may also stand above what was measured there."""
    has_decimals = column.kind is Kind.NUMBER and any(re.search("[.,]", cell) for cell in column.sample)
    if has_decimals and not is_named_bookkeeping(column):
        return False
    name = headings.bare(column.name)
    return any(pattern.match(name) for pattern in (headings.ORIGIN, headings.SERIAL, headings.CHANNEL))


def _names_test_points(column: Column) -> bool:
    is_frequency = not column.name and units.compatible(column.unit or "", "Hz")
    return is_frequency or headings.TEST_POINT.search(column.name) is not None


def _is_only_bookkeeping(column: Column) -> bool:
    """A range or a status follows the readings. A serial number or a set point says what they are of."""
    name = headings.bare(column.name)
    identifies = name.lower() == "id" or _names_origins(column) or _names_test_points(column)
    return is_named_bookkeeping(column) and not identifies


def select(
    gathered: Gathered, sizes: Floats, step: float, layout: Layout, column: Column | None, only: str | None
) -> Selection:
    """The part that `only` names, or all the readings if they are no mixture.

    `sizes` are the readings in one scale, and `step` is their last digit.
    """
    others = telling_columns(layout, column) if column else []
    beside = [(other, gathered.labels[other.number]) for other in others if other.number in gathered.labels]
    splits = _without_repeats([*_labelled(beside, sizes, step, column), *_by_unit(gathered.manners)])
    if not splits and (by_position := _by_position(gathered.lines, sizes, step)):
        splits = [by_position]
    if not splits:
        _check_is_of_that_kind(only, gathered)
        return Selection(np.ones(len(sizes), dtype=bool), [], list(_changes(beside)))
    offers = [_joined(splits)]
    certain = [split for split in splits if split.is_certain]
    if len(certain) < len(splits):
        offers.append(_joined(certain) if certain else offers[0].mapped(lambda _: TOGETHER))
    parts = [part for offer in offers for part in _parts(offer, sizes, gathered.manners, column)]
    causes = "; ".join(split.cause for split in splits)
    name = _name_meant(only, parts) if only else None
    if name is None:
        raise Mixture(_question(causes, parts, only), parts)
    offer = next(offer for offer in offers if name in offer.values)
    mask = offer.mask(name.__eq__)
    if name == TOGETHER:
        note = f"All the readings are taken together, though {causes}."
    else:
        note = f"Only the readings of {quoted(name)} are taken: {mask.sum()} of {len(mask)}."
    return Selection(mask, parts, [note])


def _labelled(
    beside: list[tuple[Column, Coded[str]]], sizes: Floats, step: float, read: Column | None
) -> Iterator[_Split]:
    for column, labels in beside:
        if _holds_remarks(column, labels, read):
            continue
        where = f"column {column.number}" + (f" ({column.name[:30]})" if column.name else "")
        is_a_switch = column.name in ("AC", "DC")
        names_functions = is_a_switch or bool(headings.FUNCTION.search(column.name))
        functions = labels.mapped(function_in)
        if _differ(functions.values):
            cause = f"{where} has {_listed(functions.values)}"
            yield _Split(functions, cause, is_certain=names_functions or not column.name)
        if names_channels(column):
            if sum(map(bool, labels.values)) > 1:
                yield _Split(labels, f"{where} names several channels", is_certain=True)
            continue
        labels = labels.mapped(_without_prefix)
        if sum(map(bool, labels.values)) < 2 or _is_only_bookkeeping(column):
            continue
        if _names_test_points(column) and _spans_a_tenth(labels.values):
            yield _Split(labels, f"{where} has several test points", is_certain=False)
        elif names_functions or _are_channels(column, labels) or _tells_apart(column, labels, sizes, step):
            yield _Split(labels, f"{where} seems to name several channels or functions", is_certain=False)


def _holds_remarks(column: Column, labels: Coded[str], read: Column | None) -> bool:
    """Or verdicts, or the state of the room, none of which say what a reading is of."""
    if headings.REMARKS.match(column.name) or headings.ROOM_STATE.search(column.name):
        return True
    if {label.lower() for label in labels.values} <= _VERDICTS:
        return True
    # HOBO's software prints the logger's details beside the first rows, outside the headed columns.
    is_outside = read is not None and bool(read.name) and not column.name and column.number > read.number + 1
    return is_outside and len(labels.values) == len(labels.codes) and not any(map(function_in, labels.values))


def _are_channels(column: Column, labels: Coded[str]) -> bool:
    """By their labels alone, since two channels may well read nearly the same."""
    if len(labels.values) * 2 > len(labels.codes):
        is_a_name = column.kind is Kind.TEXT and not all(map(_COUNTED_NAME.fullmatch, labels.values))
        return is_a_name and headings.ORIGIN.match(column.name) is not None
    if column.name:
        return _names_origins(column) or column.name.lower() in ("name", "label")
    names = sorted(labels.values)
    return any(names == list(usual[: len(names)]) for usual in _USUAL_CHANNELS)


def _differ(functions: list[str]) -> bool:
    """A meter that marks only AC means DC by a plain V."""
    return len(set(functions) - {""}) > 1 or {"", "AC"} <= set(functions)


def _spans_a_tenth(labels: list[str]) -> bool:
    numbers = [number for label in labels if (number := cells.number_in(label))]
    sizes = [size for number in numbers if (size := float(cells.any_value(number))) < math.inf]
    if len({number.rest for number in numbers}) > 1:
        return True
    return bool(sizes) and max(sizes) - min(sizes) > 0.1 * max(map(abs, sizes))


def _without_prefix(label: str) -> str:
    """A meter that changes from "mV DC" to "V DC" has changed only its range."""
    unit = unit_of_cell(label) if len(label) > 1 or label == "V" else None
    if unit:
        return f"{units.base_unit(unit)} {function_in(label)}".strip()
    return label


def _tells_apart(column: Column, labels: Coded[str], sizes: Floats, step: float) -> bool:
    count, rows = len(labels.values), len(sizes)
    if count * 2 > rows:
        return _are_different_things(column, labels, sizes)
    # The last digit of another measured quantity may well go up and down twice.
    may_be_chance = column.kind is Kind.NUMBER and bool(column.name) and rows < 3 * count
    if (
        _comes_in_turn(labels)
        and count <= _LONGEST_CYCLE
        and not (may_be_chance or _is_part_of_a_clock(labels))
    ):
        return True
    if column.kind is Kind.NUMBER and labels.counts().min() < 2 and count > 2:
        return False
    changes = np.count_nonzero(np.diff(labels.codes))
    return _apartness(labels.codes, sizes, step) > (
        _APART_IN_TURNS if changes > 2 * count else _APART_IN_BLOCKS
    )


def _are_different_things(column: Column, labels: Coded[str], sizes: Floats) -> bool:
    """A few rows that each have a name of their own, and values that are nothing like each other."""
    is_a_name = column.kind is Kind.TEXT and not all(map(_COUNTED_NAME.fullmatch, labels.values))
    if "" in labels.values or not (is_a_name or cells.is_sequence(labels.values)):
        return False
    return len(sizes) <= _FEW_ROWS and bool(np.ptp(sizes) > 0.1 * np.abs(sizes).max())


def _comes_in_turn(labels: Coded[str]) -> bool:
    """As a scanner's channels do. An overload that was left out may break the turn."""
    period = len(labels.values)
    in_turn = labels.codes[period:] == labels.codes[:-period]
    keeps_changing = np.count_nonzero(np.diff(labels.codes)) >= 0.9 * (len(labels.codes) - 1)
    return bool(keeps_changing and in_turn.mean() >= 0.9)


def _is_part_of_a_clock(labels: Coded[str]) -> bool:
    return all(label.isdigit() and int(label) % 5 == 0 and int(label) < 60 for label in labels.values)


def _apartness(codes: NDArray[np.uint32], sizes: Floats, step: float) -> float:
    """The widest gap between the means of neighbouring groups, over the scatter within the groups."""
    counts = np.bincount(codes)
    means = np.bincount(codes, sizes) / np.maximum(counts, 1)
    scatter = float(np.sqrt(np.mean((sizes - means[codes]) ** 2)))
    gaps = np.diff(np.sort(means[counts > 0]))
    return float(gaps.max(initial=0)) / max(scatter, step)


def _by_unit(manners: Coded[Manner]) -> Iterator[_Split]:
    functions = manners.mapped(lambda manner: manner.function)
    if _differ(functions.values):
        yield _Split(functions, f"the units say {_listed(functions.values)}", is_certain=True)
    quantities = manners.mapped(_quantity)
    if sum(map(bool, quantities.values)) > 1:
        yield _Split(quantities, f"the units are {_listed(quantities.values)}", is_certain=True)


def _quantity(manner: Manner) -> str:
    if not manner.unit or not manner.is_unit_known or cells.is_tag(manner.unit):
        return manner.unit
    return "°C" if units.compatible(manner.unit, "°C") else units.base_unit(manner.unit) or "%"


def _by_position(lines: NDArray[np.uint32], sizes: Floats, step: float) -> _Split | None:
    """A scanner may log its channels in turn, one to a line, and name none."""
    if lines[0] == lines[-1]:
        return _of_one_line(sizes)
    first_lines, first_sizes = lines[:2000] - lines[0], sizes[:2000]
    periods = range(2, min(_LONGEST_CYCLE, len(first_sizes) // 3) + 1)
    apartness = {period: _apartness(first_lines % period, first_sizes, step) for period in periods}
    best = max(apartness.values(), default=0)
    if best < _APART_WITHOUT_LABELS:
        return None
    period = next(period for period in periods if apartness[period] > best / 2)
    start = int(lines[0])
    names = [f"lines {line}, {line + period}, …" for line in range(start, start + period)]
    turns = Coded(names, ((lines - start) % period).astype(np.uint32)).where(np.ones(len(lines), dtype=bool))
    return _Split(
        turns, f"the values repeat every {period} lines, as a scanner's channels do", is_certain=False
    )


def _of_one_line(sizes: Floats) -> _Split | None:
    """A source meter answers one query with a voltage, a current, a time and a status."""
    magnitudes = np.abs(sizes[sizes != 0])
    if not 1 < len(magnitudes) <= len(sizes) <= _LONGEST_CYCLE or magnitudes.max() < 500 * magnitudes.min():
        return None
    if magnitudes.max() < _NOISE:
        return None
    places = Coded(
        [f"value {place + 1}" for place in range(len(sizes))], np.arange(len(sizes), dtype=np.uint32)
    )
    return _Split(places, "the values of the line are nothing like each other", is_certain=False)


def _without_repeats(splits: list[_Split]) -> list[_Split]:
    """A function and a unit often say the same."""
    kept: list[_Split] = []
    for split in sorted(splits, key=lambda split: not split.is_certain):
        if not kept or len(_joined([*kept, split]).values) > len(_joined(kept).values):
            kept.append(split)
    return kept


def _joined(splits: list[_Split]) -> Coded[str]:
    named = [split.labels.mapped(lambda label: label or "unmarked") for split in splits]
    return reduce(lambda first, second: first.paired(second).mapped(", ".join), named)


def _parts(labels: Coded[str], sizes: Floats, manners: Coded[Manner], column: Column | None) -> list[Part]:
    counts = labels.counts()
    means = np.bincount(labels.codes, sizes) / counts
    quantities = dict(labels.paired(manners.mapped(_quantity)).values)
    above = _quantity(Manner("", column.heading_unit or "", "")) if column else ""
    return [
        Part(name, int(count), float(mean), quantities[name] or above)
        for name, count, mean in zip(labels.values, counts, means, strict=True)
    ]


def _name_meant(only: str, parts: list[Part]) -> str | None:
    names = [part.name for part in parts]
    if only in names:
        return only
    alike = [name for name in names if name.casefold() in (only.casefold(), function_in(only).casefold())]
    return alike[0] if len(alike) == 1 else None


def _check_is_of_that_kind(only: str | None, gathered: Gathered) -> None:
    """A script may name the part that it wants in every file, mixed or not."""
    names = {
        TOGETHER,
        *(label for labels in gathered.labels.values() for label in labels.values if len(labels.values) == 1),
    }
    names |= {function_in(name) for name in names}
    names |= {name for manner in gathered.manners.values for name in (manner.function, _quantity(manner))}
    if only and only.casefold() not in {name.casefold() for name in names}:
        raise Mixture(f"No readings are marked {quoted(only)}. They are all of one kind.", [])


def _question(causes: str, parts: list[Part], only: str | None) -> str:
    listed = "; ".join(part.label[:80] for part in parts[:_MOST_LISTED] if part.name != TOGETHER)
    more = "; …" if len(parts) > _MOST_LISTED else ""
    together = f" Choose “{TOGETHER}” if they do belong together." if parts[-1].name == TOGETHER else ""
    unknown = f"{quoted(only)} is not one of the choices. " if only else ""
    return (
        f"{unknown}The readings are a mixture, which is not averaged: {causes}. "
        f"Choose one: {listed}{more}.{together}"
    )


def _listed(labels: list[str]) -> str:
    return " and ".join(label[:20] or "nothing" for label in labels[:_MOST_LISTED])


def _changes(beside: list[tuple[Column, Coded[str]]]) -> Iterator[str]:
    """What is no proof of a mixture, but may be one."""
    for column, labels in beside:
        if headings.REMARKS.match(column.name) or (column.name and column.kind is not Kind.TEXT):
            continue
        values = [label for label in labels.mapped(_without_prefix).values if label]
        listed = ", ".join(map(quoted, values))
        if _holds_prefixes(column):
            yield f"Column {column.label} holds {listed}. It stands before no unit, so it is not taken as a prefix."
        elif 1 < len(values) <= min(_MOST_LISTED, len(labels.codes) - 1):
            yield f"Column {column.label} changes among the readings: {listed}."
