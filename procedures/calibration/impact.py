"""How the results of a calibration move when a standard turns out to have had other values."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal

from procedures import gum
from procedures.calibration.curves import CorrectionCurve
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


def _blocking_causes(point: PointOutcome) -> set[Cause]:
    return {problem.cause for problem in point.problems if problem.cause.severity is not Severity.WARNS}


@dataclass(frozen=True)
class CurveShift:
    largest: float  # in the curve's unit
    in_U: float  # the largest in multiples of the U at its reading


@dataclass(frozen=True)
class Changes:
    """How far results move. A result is left out if it uses none of the findings, or if they stop its budget."""

    points: dict[int, Decimal] = field(default_factory=dict)
    # By the point's id and the result's name.
    further: dict[tuple[int, str], Decimal] = field(default_factory=dict)
    curves: dict[frozenset[int], CurveShift] = field(default_factory=dict)  # by the ids of their points
    # By the point's id: each function that it takes from a changed standard, with that standard's id.
    functions: dict[int, set[tuple[int, str]]] = field(default_factory=dict)


def _difference(old: Result, new: Result) -> Decimal:
    return decimal(new.value) - decimal(old.value)


def _takes_a_finding(point: PointOutcome, findings: Mapping[int, Finding], certified_as: str = "") -> bool:
    return any(
        field_input.resolved and field_input.resolved.found_later in findings
        for field_input in point.inputs
        if field_input.field.certified_as == certified_as
    )


def _functions_taken(point: PointOutcome, standards: Collection[int]) -> set[tuple[int, str]]:
    """They are the standard's own: a calibrator gives a shunt's resistance its DC current."""
    return {
        (standard, point.operating_points[role].function)
        for role, standard in point.standards.items()
        if standard in standards
    }


def _further_shifts(
    old: PointOutcome, new: PointOutcome, findings: Mapping[int, Finding]
) -> Iterator[tuple[str, Decimal]]:
    """A standard's new capacitance says nothing of its loss tangent, which needs a finding of its own."""
    assert old.budget and new.budget
    certified_names = {field_input.field.certified_as for field_input in new.inputs}
    for before, after in zip(old.budget.further, new.budget.further, strict=True):
        label = after.declared.label
        if _takes_a_finding(new, findings, label if label in certified_names else ""):
            yield after.declared.name, _difference(before.result, after.result)


def _curve_shift(old: CorrectionCurve, new: CorrectionCurve) -> CurveShift:
    shifts = []
    ratios = []
    for reading in old.steps():
        before = old.at(reading)
        shift = abs(new.at(reading).value - before.value)
        shifts.append(shift)
        ratios.append(shift / before.U)
    return CurveShift(max(shifts), max(ratios))


def changes(calibration: Calibration, register: Register, findings: Mapping[int, Finding]) -> Changes:
    before = evaluate(calibration, register)
    after = evaluate(calibration, with_findings(register, findings))
    moved = Changes()
    for old, new in zip(before.points, after.points, strict=True):
        if not (old.budget and new.budget and _blocking_causes(new) <= _blocking_causes(old)):
            continue
        moved.functions[new.point.id] = _functions_taken(new, findings)
        if _takes_a_finding(new, findings):
            moved.points[new.point.id] = _difference(old.budget.result, new.budget.result)
        for name, shift in _further_shifts(old, new, findings):
            moved.further[new.point.id, name] = shift
    curves = {fitted.point_ids: fitted.curve for fitted in after.curves}
    for fitted in before.curves:
        if fitted.point_ids in curves:
            moved.curves[frozenset(fitted.point_ids)] = _curve_shift(fitted.curve, curves[fitted.point_ids])
    return moved


def shifted(request: Json, shift: Decimal) -> Result:
    """The result of an issued request, moved by `shift`. Its uncertainty and its limits stay."""
    issued = parse_request({**request, "monte_carlo": None})
    has_units = any(entry.unit for entry in issued.real_inputs.values())
    change = Input(float(shift), unit=interval_unit(issued.unit) if has_units else "")
    return gum.evaluate(
        replace(issued, model=f"{issued.model} + {CHANGE}", inputs={**issued.inputs, CHANGE: change})
    )
