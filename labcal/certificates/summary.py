"""What a certificate's first page says of the item as it came and as it leaves."""

from dataclasses import dataclass

from labcal.calibrations.record import Record
from labcal.certificates.lines import AFTER_AN_ADJUSTMENT, Line


@dataclass(frozen=True)
class State:
    title: str
    verdict: str  # in words; empty where this state was not measured
    total: int = 0  # of the points that have a tolerance
    out_of_tolerance: int = 0
    in_the_guard_band: int = 0  # within tolerance, and not simply passed
    failed_checks: int = 0

    @property
    def has_failed(self) -> bool:
        return "fail" in self.verdict


def _state(title: str, verdict: str, lines: list[Line]) -> State:
    judged = [line for line in lines if line.point["verdict"] and not line.is_check]
    outside = [line for line in judged if line.figures.is_out_of_tolerance]
    not_passed = [line for line in judged if line.point["verdict"] != "pass"]
    return State(
        title=title,
        verdict=verdict.replace("-", " "),
        total=len(judged),
        out_of_tolerance=len(outside),
        in_the_guard_band=sum(not line.figures.is_out_of_tolerance for line in not_passed),
        failed_checks=sum(line.is_check and line.has_failed for line in lines),
    )


def states_of(record: Record, lines: list[Line]) -> list[State]:
    """The item as found and as left. Empty if the certificate states no conformity."""
    if not (record["verdict"] or record["verdict_as_found"]):
        return []
    as_found = [line for line in lines if line.point["stage"] not in AFTER_AN_ADJUSTMENT]
    as_left = [line for line in lines if line.point["final"]]
    if not record["adjustment"] and as_found == as_left:
        return [_state("As found and as left", record["verdict"], as_left)]
    # The verdict as found is empty if no point was measured before the adjustment: it is then not known.
    return [
        _state("As found", record["verdict_as_found"], as_found),
        _state("As left", record["verdict"], as_left),
    ]
