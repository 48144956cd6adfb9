"""Several channels, functions or quantities in one column are never averaged: the user chooses one of them."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce

import numpy as np

from labcal.importers import cells, channels, headings, splits
from labcal.importers.cells import Kind
from labcal.importers.clock_columns import clock_columns
from labcal.importers.columns import Column, holds_prefixes
from labcal.importers.gathering import Gathered, NumberStyle
from labcal.importers.label_columns import label_columns, may_be_one_scan
from labcal.importers.layout import Layout
from labcal.importers.packed import Coded, Mask
from labcal.importers.splits import MOST_LISTED, Levels, Split
from labcal.parsing.errors import FileError, quoted
from labcal.parsing.unit_names import function_in

TOGETHER = "all"

LabelledColumn = tuple[Column, Coded[str]]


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
        mean = f"{self.mean:.5g} {self.unit}".rstrip()
        return f"{self.name} (n = {self.n}, about {mean})"


class Mixture(FileError):
    """Answered by `only`, with the name of one of the parts."""

    def __init__(self, message: str, parts: list[Part]) -> None:
        super().__init__("only", message)
        self.parts = parts


@dataclass(frozen=True)
class Selection:
    mask: Mask
    parts: list[Part]
    notes: list[str]


def select(
    gathered: Gathered, levels: Levels, layout: Layout, column: Column | None, only: str | None
) -> Selection:
    """The part that `only` names, or all the readings if they are no mixture."""
    beside = [
        (other, gathered.labels[other.number])
        for other in (label_columns(layout, column) if column else [])
        if other.number in gathered.labels
    ]
    groupings, counters = splits.without_counters(
        _all_splits(gathered, levels, layout, column, beside), levels
    )
    groupings = _without_repeats(groupings)
    if not groupings:
        _check_all_are_named(only, gathered)
        return Selection(np.ones(len(levels.values), dtype=bool), [], list(_notes_on_labels(beside)))

    offers = _offers(groupings, splits.rivals(groupings, counters, levels))
    parts = [part for offer in offers for part in _parts(offer, levels, gathered.styles, column)]
    causes = "; ".join(split.cause for split in groupings)
    name = _name_meant(only, parts) if only else None
    if name is None:
        raise Mixture(_question(causes, parts, only), parts)
    offer = next(offer for offer in offers if name in offer.values)
    mask = offer.mask(lambda label: label == name)
    if name == TOGETHER:
        return Selection(mask, parts, [f"All the readings are taken together, though {causes}."])
    return Selection(
        mask, parts, [f"Only the readings of {quoted(name)} are taken: {mask.sum()} of {len(mask)}."]
    )


def _all_splits(
    gathered: Gathered, levels: Levels, layout: Layout, column: Column | None, beside: list[LabelledColumn]
) -> list[Split]:
    clocks = clock_columns(layout.columns) if beside else set()
    groupings: list[Split] = []
    for other, labels in beside:
        if column and not splits.holds_remarks(other, labels, column):
            groupings += splits.by_labels(other, labels, levels, is_clock=other.number in clocks)
    groupings += splits.by_units(gathered.styles)
    # Numbers in blocks may count the scans of channels that have no label.
    if all(splits.may_be_a_counter(split) and not channels.come_in_turn(split.labels) for split in groupings):
        by_position = splits.by_position(gathered.lines, levels)
        groupings += [by_position] if by_position else []
    return groupings


def _without_repeats(groupings: list[Split]) -> list[Split]:
    """A function and a unit often say the same."""
    kept: list[Split] = []
    for split in sorted(groupings, key=lambda split: not split.is_certain):
        if not kept or len(_joined([*kept, split]).values) > len(_joined(kept).values):
            kept.append(split)
    return kept


def _joined(groupings: list[Split]) -> Coded[str]:
    named = [split.labels.mapped(lambda label: label or "unmarked") for split in groupings]
    return reduce(lambda first, second: first.paired(second).mapped(", ".join), named)


def _offers(groupings: list[Split], rivals: list[Coded[str]]) -> list[Coded[str]]:
    """The finest parts, and those that remain if the user knows that the doubtful splits are none."""
    finest = _joined(groupings)
    certain = [split for split in groupings if split.is_certain]
    if len(certain) == len(groupings):
        return [finest]
    if certain:
        return [finest, _joined(certain)]
    return [finest, *rivals, finest.mapped(lambda _: TOGETHER)]


def _parts(
    labels: Coded[str], levels: Levels, styles: Coded[NumberStyle], column: Column | None
) -> list[Part]:
    counts = labels.counts()
    means = np.bincount(labels.codes, levels.values) / counts
    base_units = dict(labels.paired(styles.mapped(lambda style: style.base_unit)).values)
    in_heading = NumberStyle("", column.heading_unit or "", "").base_unit if column else ""
    return [
        Part(name, int(count), float(mean), base_units[name] or in_heading)
        for name, count, mean in zip(labels.values, counts, means, strict=True)
    ]


def _name_meant(only: str, parts: list[Part]) -> str | None:
    names = [part.name for part in parts]
    if only in names:
        return only
    alike = [name for name in names if name.casefold() in (only.casefold(), function_in(only).casefold())]
    number = cells.whole_number(only)
    if not alike and only.isdigit() and number is not None:  # 2 for 02 or 2.0
        alike = [name for name in names if cells.whole_number(name) == number]
    return alike[0] if len(alike) == 1 else None


def _check_all_are_named(only: str | None, gathered: Gathered) -> None:
    """A script may name the part that it wants in every file, mixed or not."""
    names = {labels.values[0] for labels in gathered.labels.values() if len(labels.values) == 1}
    names |= {function_in(name) for name in names}
    for style in gathered.styles.values:
        names |= {style.function, style.base_unit}
    if only and only.casefold() not in {name.casefold() for name in (TOGETHER, *names)}:
        raise Mixture(f"No readings are marked {quoted(only)}. They are all of one kind.", [])


def _question(causes: str, parts: list[Part], only: str | None) -> str:
    choices = [part.label[:80] for part in parts if part.name != TOGETHER]
    if len(choices) > MOST_LISTED:
        choices = [*choices[:MOST_LISTED], "…"]
    sentences = [f"{quoted(only)} is not one of the choices."] if only else []
    sentences.append(f"The readings are a mixture, which is not averaged: {causes}.")
    sentences.append(f"Choose one: {'; '.join(choices)}.")
    if parts[-1].name == TOGETHER:
        sentences.append(f"Choose “{TOGETHER}” if they do belong together.")
    return " ".join(sentences)


def _notes_on_labels(beside: list[LabelledColumn]) -> Iterator[str]:
    """What is no proof of a mixture, but may be one."""
    for column, labels in beside:
        if headings.REMARKS.match(column.name) or (column.name and column.kind is not Kind.TEXT):
            continue
        values = [label for label in labels.mapped(splits.without_prefix).values if label]
        listed = ", ".join(map(quoted, values))
        if holds_prefixes(column):
            yield f"Column {column.label} holds {listed}. It stands before no unit, so it is not taken as a prefix."
        elif may_be_one_scan(column) and len(values) > 1:
            yield f"Column {column.label} is taken to be a counter. If it names channels, choose the line of one."
        elif 1 < len(values) <= min(MOST_LISTED, len(labels.codes) - 1):
            yield f"Column {column.label} changes among the readings: {listed}."
