"""What other values of a standard do to the results of a calibration."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from decimal import Decimal

from procedures import gum
from procedures.calibration.evaluation import evaluate
from procedures.calibration.outcome import Json, PointOutcome
from procedures.calibration.plan import Calibration
from procedures.calibration.terms import interval_unit
from procedures.gum import Input, Result, parse_request
from procedures.gum.decimals import decimal
from procedures.problems import Cause, Severity
from procedures.references.equipment import CertifiedValue
from procedures.references.register import Register

CHANGE = "d_found_later"


@dataclass(frozen=True)
class Finding:
    """A standard's values as they really were."""

    values: tuple[CertifiedValue, ...]
    includes_drift: bool  # true of what a later calibration found, and not of a result that was corrected


def with_findings(register: Register, findings: Mapping[int, Finding]) -> Register:
    """`findings` are by the id of the standard."""
    equipment = dict(register.equipment)
    for standard in findings.keys() & equipment.keys():
        finding = findings[standard]
        equipment[standard] = replace(
            equipment[standard], found_later=finding.values, found_later_includes_drift=finding.includes_drift
        )
    return replace(register, equipment=equipment)


def _stops(point: PointOutcome) -> set[Cause]:
    return {problem.cause for problem in point.problems if problem.cause.severity is not Severity.WARNS}


def shifts(
    calibration: Calibration, register: Register, findings: Mapping[int, Finding]
) -> dict[int, Decimal]:
    """How far each point's result moves. Left out are those that take none of the findings, or that they stop."""
    before = evaluate(calibration, register).points
    after = evaluate(calibration, with_findings(register, findings)).points
    moved = {}
    for old, new in zip(before, after, strict=True):
        takes_one = any(stated.resolved and stated.resolved.found_later in findings for stated in new.inputs)
        if old.budget and new.budget and takes_one and _stops(new) <= _stops(old):
            moved[new.point.id] = decimal(new.budget.result.value) - decimal(old.budget.result.value)
    return moved


def shifted(request: Json, shift: Decimal) -> Result:
    """The result of an issued request, moved by so much. Its uncertainty and its limits stay."""
    issued = parse_request({**request, "monte_carlo": None})
    has_units = any(entry.unit for entry in issued.real_inputs.values())
    change = Input(float(shift), unit=interval_unit(issued.unit) if has_units else "")
    return gum.evaluate(
        replace(issued, model=f"{issued.model} + {CHANGE}", inputs={**issued.inputs, CHANGE: change})
    )
