"""The interval test of NCSLI RP-1, method A3: does the share found in tolerance speak against an interval?"""

from dataclasses import dataclass

from scipy import special

USUAL_TARGET = 0.95
USUAL_CONFIDENCE = 0.5
MOST_CHANGE = 2  # a step at most halves or doubles the interval
WINDOW = 0.2  # a calibration tests an interval if the time since the last is within this share of it


@dataclass(frozen=True)
class IntervalTest:
    days: int  # the interval that was tested
    in_tolerance: int
    calibrations: int
    target: float
    rejection_confidence: float  # that the interval does not give the target
    is_rejected: bool
    suggested_days: int  # the tested interval, unless it is rejected

    @property
    def reliability(self) -> float:
        return self.in_tolerance / self.calibrations


def bears_on(days: int, elapsed: int) -> bool:
    """Whether a calibration that came `elapsed` days after the last tests an interval of `days`."""
    return abs(elapsed - days) <= WINDOW * days


def _rejection_confidence(in_tolerance: int, calibrations: int, target: float) -> float:
    """The confidence level of the widest binomial interval that leaves out the target.

    The interval is one-sided if all calibrations were in tolerance, or none was.
    """
    if in_tolerance / calibrations > target:
        tail = special.bdtrc(in_tolerance - 1, calibrations, target)  # so many or more
    else:
        tail = special.bdtr(in_tolerance, calibrations, target)  # so many or fewer
    sides = 1 if in_tolerance in (0, calibrations) else 2
    return max(1 - sides * float(tail), 0)


def _factor(excess: float, confidence: float) -> float:
    """The confidence-compensated extrapolation. `excess` is the observed reliability less the target."""
    if excess <= 0:
        return max(10 ** (excess * confidence), 1 / MOST_CHANGE)
    if excess >= 1 - confidence:  # tenfold or more, and at full confidence without bound
        return MOST_CHANGE
    return min(10 ** (excess / (1 - confidence)), MOST_CHANGE)


def interval_test(
    days: int,
    in_tolerance: int,
    calibrations: int,
    *,
    target: float = USUAL_TARGET,
    confidence: float = USUAL_CONFIDENCE,
) -> IntervalTest:
    """The interval is changed only if it is rejected with more than `confidence`."""
    if days < 1 or calibrations < 1 or not 0 <= in_tolerance <= calibrations:
        raise ValueError("The test needs an interval, and calibrations of which a part was in tolerance.")
    if not (0 < target < 1 and 0 < confidence < 1):
        raise ValueError("The target and the confidence lie between 0 and 1.")
    rejection = _rejection_confidence(in_tolerance, calibrations, target)
    is_rejected = rejection > confidence
    factor = _factor(in_tolerance / calibrations - target, rejection) if is_rejected else 1
    suggested = max(round(days * factor), 1)
    return IntervalTest(days, in_tolerance, calibrations, target, rejection, is_rejected, suggested)
