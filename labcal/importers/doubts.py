"""Readings that are kept, but that a person should look at."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from labcal.importers.extraction import OVERLOAD, Remark
from labcal.importers.packed import Texts

# In robust standard deviations. Only gross departures are flagged here; Grubbs' test comes later.
_FAR_OUT = 10
_STEP = 100
_FEWEST = 5
_UNSETTLED = "follows an overload, so it may be unsettled"
_FAR = "far from the other readings"


def flags(
    lines: NDArray[np.uint32],
    texts: Texts,
    values: NDArray[np.float64],
    step: float,
    excluded: Sequence[Remark],
) -> list[Remark]:
    """`step` is the last digit: a steady display repeats one value, and that is the least spread there can be."""
    distances = np.abs(values - np.median(values))
    spread = max(1.4826 * float(np.median(distances)), step)
    far = distances > _FAR_OUT * spread if len(values) >= _FEWEST else np.zeros(len(values), dtype=bool)
    overloads = [remark.line for remark in excluded if remark.reason.startswith(OVERLOAD)]
    unsettled = np.zeros(len(values) + 1, dtype=bool)
    unsettled[np.searchsorted(lines, overloads, side="right")] = True
    reasons = {(True, False): _UNSETTLED, (False, True): _FAR, (True, True): f"{_UNSETTLED}; {_FAR}"}
    return [
        Remark(int(lines[at]), texts[at], reasons[bool(unsettled[at]), bool(far[at])])
        for at in np.flatnonzero(unsettled[:-1] | far).tolist()
    ]


def change_of_level(lines: NDArray[np.uint32], values: NDArray[np.float64], step: float) -> list[str]:
    """Two test points in one log. With half the readings at each, none of them stands out."""
    if len(values) < 6:
        return []
    jumps = np.abs(np.diff(values))
    at = int(jumps.argmax()) + 1
    if min(at, len(values) - at) < 3:
        return []
    before, after = float(np.median(values[:at])), float(np.median(values[at:]))
    noise = max(float(np.median(jumps)), step)
    if min(abs(after - before), float(jumps[at - 1])) < _STEP * noise:
        return []
    return [
        f"The readings step from about {before:.6g} to {after:.6g} at line {lines[at]}. Choose the lines of one level."
    ]
