"""Whether the labels beside a log's readings are those of channels, to judge by their form and their order.

Two channels may well read the same, so the readings themselves are not looked at here.
"""

import re

import numpy as np

from labcal.importers import cells
from labcal.importers.packed import Coded

_MOST_CHANNELS = 48  # a longer cycle of plain numbers is a counter that starts again
_MOST_BLOCKS = 16  # more blocks of rising numbers are whole seconds, or scans
_HIGHEST_PLAIN_CHANNEL = 20
_UNIX_TIME = 10**9
_SHARE_IN_TURN = 0.8  # an overload that was left out breaks the turn
_SHARE_UNSPOILT = 0.8
_SLOT_AND_CHANNEL = re.compile(r"[1-9]0?(?:0[1-9]|[1-3][0-9]|40)")  # 101 or 1001
_LONGEST_NAME = 12
_NO_CHANNEL = re.compile(r"0x|run|rep|cycle|scan|sweep|sample|reading|step|range|err", re.IGNORECASE)


def are_channels(labels: Coded[str], *, in_any_order: bool) -> bool:
    """With `in_any_order`, the usual names of channels count even where they follow no pattern."""
    labels = _without_spoilt_cells(labels)
    if not 1 < len(labels.values) < len(labels.codes):
        return False
    numbers = numbers_of(labels)
    if numbers:
        return _are_channel_numbers(labels, numbers, in_any_order)
    if len(labels.values) > _MOST_CHANNELS:
        return False
    if _are_channel_names(labels.values):
        return come_in_turn(labels) or _cycles(labels) >= 2
    return come_in_turn(labels) and _cycles(labels) >= 2


def are_mostly_numbers(labels: Coded[str]) -> bool:
    """Whether all are whole numbers, but for a few spoilt cells."""
    is_number = labels.mask(lambda label: cells.whole_number(label) is not None)
    return bool(is_number.mean() >= _SHARE_UNSPOILT)


def _without_spoilt_cells(labels: Coded[str]) -> Coded[str]:
    """Without the few words among numbers, or the few words that come only once."""
    if are_mostly_numbers(labels):
        return labels.where(labels.mask(lambda label: cells.whole_number(label) is not None))
    is_repeated = (labels.counts() > 1)[labels.codes]
    return labels.where(is_repeated) if is_repeated.mean() >= _SHARE_UNSPOILT else labels


def numbers_of(labels: Coded[str]) -> list[int]:
    """The number of each label, in the order in which they first come. Empty unless all are whole numbers."""
    numbers = [number for label in labels.values if (number := cells.whole_number(label)) is not None]
    return numbers if len(numbers) == len(labels.values) else []


def have_slots(numbers: list[int]) -> bool:
    """Whether they are a scanner's, such as 101, 102 and 201."""
    return all(_SLOT_AND_CHANNEL.fullmatch(str(number)) for number in numbers)


def come_in_turn(labels: Coded[str]) -> bool:
    steps = np.mod(np.diff(labels.codes.astype(np.int64)), len(labels.values))
    starts_again = np.any(labels.codes[1:] < labels.codes[:-1])
    return bool(starts_again and np.mean(steps == 1) >= _SHARE_IN_TURN)


def _cycles(labels: Coded[str]) -> float:
    """How many readings each label has, on average."""
    return len(labels.codes) / len(labels.values)


def _are_channel_names(names: list[str]) -> bool:
    """Letters such as A and B, or one stem with several numbers, such as T1 and T2."""
    if set(names) <= set("ABCDEFGH"):
        return True
    stems = {re.sub(r"[0-9]+", "0", name) for name in names}
    return len(stems) == 1 and len(names[0]) <= _LONGEST_NAME and not _NO_CHANNEL.match(names[0])


def _are_channel_numbers(labels: Coded[str], numbers: list[int], in_any_order: bool) -> bool:
    if len(numbers) > _MOST_CHANNELS and not have_slots(numbers):
        return False
    are_usual = max(numbers) <= _HIGHEST_PLAIN_CHANNEL or have_slots(numbers)
    # Neighbours may be something measured whose last digit changes, such as a humidity of 45 and 46.
    are_neighbours = max(numbers) - min(numbers) < len(numbers)
    start_at_the_first = are_neighbours and min(numbers) % 100 <= 1
    if come_in_turn(labels):
        # The less usual the numbers, the more lines it takes to rule out chance.
        if start_at_the_first or (are_usual and (numbers == sorted(numbers) or _cycles(labels) >= 2)):
            return True
        return _cycles(labels) >= 3 if are_neighbours else len(labels.codes) >= len(numbers) + 2
    if in_any_order and start_at_the_first and _are_a_broken_scan(labels, numbers):
        return True
    if _cycles(labels) < 2 or _are_times(numbers) or _are_ranges(numbers) or _is_a_flag(labels, numbers):
        return False
    if _come_in_equal_blocks(labels):
        return are_usual or not are_neighbours
    if not in_any_order or not are_usual or max(numbers) > 1000:  # 1001 may be a pressure in hPa
        return False
    return start_at_the_first or _have_one_block_each(labels)


def _are_a_broken_scan(labels: Coded[str], numbers: list[int]) -> bool:
    """Less than two scans, with a line missing: at least two channels come again after others."""
    is_short = _cycles(labels) < 2 and min(numbers) in (1, 101)
    return is_short and len(_block_lengths(labels)) >= len(numbers) + 2


def _are_times(numbers: list[int]) -> bool:
    """Whole seconds, which several readings share."""
    if numbers != sorted(numbers) or have_slots(numbers):
        return False
    steps = set(np.diff(numbers).tolist())
    count_from_zero = numbers[0] == 0 and len(numbers) > 2 and len(steps) == 1 and steps != {1}
    return count_from_zero or len(numbers) > _MOST_BLOCKS or numbers[0] >= _UNIX_TIME


def _are_ranges(numbers: list[int]) -> bool:
    """Such as 1, 10 and 100, or 2 and 20."""
    return len({str(number).rstrip("0") for number in numbers}) == 1


def _is_a_flag(labels: Coded[str], numbers: list[int]) -> bool:
    """A status is 0 on most lines or on few. A channel 0 has its share of them."""
    counts = labels.counts()
    return 0 in numbers and bool(counts.max() >= 2 * counts.min())


def _block_lengths(labels: Coded[str]) -> list[int]:
    starts = np.flatnonzero(np.diff(labels.codes)) + 1
    return list(np.diff([0, *starts.tolist(), len(labels.codes)]).tolist())


def _come_in_equal_blocks(labels: Coded[str]) -> bool:
    lengths = set(_block_lengths(labels))
    return len(lengths) == 1 and lengths != {1}


def _have_one_block_each(labels: Coded[str]) -> bool:
    lengths = _block_lengths(labels)
    return len(lengths) == len(labels.values) and min(lengths) > 1
