"""Runs the trials, and holds their results against the truth."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from random import Random
from statistics import fmean
from typing import Literal

from scipy import stats

from labcal.calibrations.record import PointRecord
from labcal.common.errors import Refused
from labcal.simulation.trials import TRIALS
from labcal.simulation.workshop import Results, Staff, Workshop
from procedures.gum.units import base_unit, convert

# A sound product fails one of these tests once in so many runs.
SIGNIFICANCE = 0.001
LEAST_SPREAD = 0.5  # in multiples of u; errors that scatter less than this show an inflated budget
REWORDED_POINTS = 3


@dataclass(frozen=True)
class Finding:
    subject: str
    seen: str
    expected: str
    passed: bool


def _in_base_unit(point: PointRecord, number: str | float) -> float:
    unit = point["result_unit"]
    return float(convert(Decimal(number), unit, base_unit(unit)))


def _stated(point: PointRecord, key: Literal["value", "u", "value_text", "U_text"]) -> float:
    assert point["result"]
    figure = point["result"][key]
    assert figure is not None
    return _in_base_unit(point, figure)


def _probability(point: PointRecord) -> float:
    assert point["result"]
    return float(point["result"]["coverage_probability"])


def _is_plausible(events: int, tries: int, probability: float) -> bool:
    """Whether so many events or more could come about by chance."""
    return bool(stats.binom.sf(events - 1, tries, probability) > SIGNIFICANCE)


def coverage(subject: str, results: Results) -> Finding:
    """By the value and the U that a certificate prints."""
    inside = sum(
        abs(_stated(point, "value_text") - truth) <= _stated(point, "U_text") for point, truth in results
    )
    claimed = fmean(_probability(point) for point, _ in results)
    spread = math.sqrt(
        fmean(((_stated(point, "value") - truth) / _stated(point, "u")) ** 2 for point, truth in results)
    )
    return Finding(
        subject,
        f"the truth lies within U in {inside} of {len(results)}; the errors are {spread:.2f} u",
        f"{100 * claimed:.1f} %; at least {LEAST_SPREAD} u",
        _is_plausible(len(results) - inside, len(results), 1 - claimed) and spread >= LEAST_SPREAD,
    )


def _is_out_of_tolerance(point: PointRecord, truth: float) -> bool:
    """For a point with a verdict. The trials' tolerances are symmetric."""
    if not point["verdict"] or not point["limits"]:
        return False
    _, upper = point["limits"]
    return abs(truth) > _in_base_unit(point, upper or 0)


def false_accepts(results: Results) -> Iterator[Finding]:
    """With a guard band of U, an item just out of tolerance may pass with the probability of one tail."""
    bad = [point for point, truth in results if _is_out_of_tolerance(point, truth)]
    if not bad:
        return
    accepted = sum(point["verdict"] == "pass" for point in bad)
    risk = fmean((1 - _probability(point)) / 2 for point in bad)
    yield Finding(
        "Verdicts with a guard band",
        f"{accepted} of {len(bad)} bad points are accepted",
        f"at most {100 * risk:.1f} %",
        _is_plausible(accepted, len(bad), risk),
    )


def _run(
    name: str, staff: Staff, seed: int, count: int, *, reworded: bool = False
) -> list[tuple[str, Results]]:
    return list(TRIALS[name](Workshop(staff, reworded), Random(f"{seed} {name}"), count))


def _figures(groups: list[tuple[str, Results]]) -> list[tuple[float, float, str]]:
    return [
        (_stated(point, "value"), _stated(point, "u"), point["verdict"])
        for _, results in groups
        for point, _ in results
    ]


def rewording(staff: Staff, names: Iterable[str], seed: int) -> Finding:
    subject = "Other units, another order of rows, and needless rows"
    same = 0
    compared = 0
    for name in names:
        try:
            plain = _figures(_run(name, staff, seed, REWORDED_POINTS))
            reworded = _figures(_run(name, staff, seed, REWORDED_POINTS, reworded=True))
        except Refused as refusal:
            return Finding(subject, f"the trial “{name}” was stopped: {refusal}", "the same results", False)
        for (value, u, verdict), (other, other_u, other_verdict) in zip(plain, reworded, strict=True):
            compared += 1
            is_same_result = abs(value - other) <= 1e-5 * u and math.isclose(u, other_u, rel_tol=1e-5)
            if is_same_result and verdict == other_verdict:
                same += 1
    return Finding(subject, f"{same} of {compared} results are the same", "all", same == compared)


def of_trials(staff: Staff, names: Iterable[str], seed: int, count: int) -> Iterator[Finding]:
    """`count` is the number of points in each calibration."""
    everything: Results = []
    for name in names:
        try:
            groups = _run(name, staff, seed, count)
        except Refused as refusal:
            yield Finding(f"The trial “{name}”", f"sound work was stopped: {refusal}", "results", False)
            continue
        for subject, results in groups:
            yield coverage(subject, results)
            yield from false_accepts(results)
            everything += results
    if everything:
        yield coverage("All results together", everything)
