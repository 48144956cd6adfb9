"""Readings that are kept, but that a person should look at."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from labcal.importers.extraction import OVERLOAD, Remark
from labcal.importers.packed import Mask, Texts
from labcal.importers.splits import Levels

# In robust standard deviations. Only gross departures are flagged here; Grubbs' test comes later.
_FAR_OUT = 10
_FAR_OUT_AMONG_FEW = 1000  # three or four readings tell little of their scatter
_FEW = 4
_STEP = 100
_FEWEST_AT_A_LEVEL = 3


def flags(
    lines: NDArray[np.uint32], texts: Texts, levels: Levels, excluded: Sequence[Remark]
) -> list[Remark]:
    far = _far_out(levels)
    unsettled = _after_an_overload(lines, excluded)
    remarks = []
    for index in np.flatnonzero(unsettled | far).tolist():
        reasons = []
        if unsettled[index]:
            reasons.append("follows an overload, so it may be unsettled")
        if far[index]:
            reasons.append("far from the other readings")
        remarks.append(Remark(int(lines[index]), texts[index], "; ".join(reasons)))
    return remarks


def _far_out(levels: Levels) -> Mask:
    distances = np.abs(levels.values - np.median(levels.values))
    # A steady display repeats one value, and its last digit is the least spread there can be.
    spread = max(1.4826 * float(np.median(distances)), levels.last_digit)
    limit = _FAR_OUT if len(distances) > _FEW else _FAR_OUT_AMONG_FEW
    return np.asarray(distances > limit * spread)


def _after_an_overload(lines: NDArray[np.uint32], excluded: Sequence[Remark]) -> Mask:
    overloads = [remark.line for remark in excluded if remark.reason.startswith(OVERLOAD)]
    following = np.zeros(len(lines) + 1, dtype=bool)  # with a place for what follows the last reading
    following[np.searchsorted(lines, overloads, side="right")] = True
    return following[:-1]


def change_of_level(lines: NDArray[np.uint32], levels: Levels) -> list[str]:
    """Two test points in one log. With half the readings at each, none of them stands out."""
    values = levels.values
    if len(values) < 2 * _FEWEST_AT_A_LEVEL:
        return []
    jumps = np.abs(np.diff(values))
    index = int(jumps.argmax()) + 1
    if min(index, len(values) - index) < _FEWEST_AT_A_LEVEL:
        return []
    before = float(np.median(values[:index]))
    after = float(np.median(values[index:]))
    noise = max(float(np.median(jumps)), levels.last_digit)
    if min(abs(after - before), float(jumps[index - 1])) < _STEP * noise:
        return []
    return [
        f"The readings step from about {before:.6g} to {after:.6g} at line {lines[index]}. "
        "Choose the lines of one level."
    ]
