"""The one function that evaluates a calibration."""

from collections.abc import Iterable, Iterator, Sequence

from procedures.calibration import adjustment
from procedures.calibration.outcome import Outcome, PointOutcome
from procedures.calibration.plan import Calibration, Point, SetUp
from procedures.calibration.points import evaluate_point
from procedures.calibration.ranges import correction_curves
from procedures.calibration.requirements import set_up_problems
from procedures.catalog.declaration import FUNCTIONAL_CHECK
from procedures.problems import Cause, Problem, listed
from procedures.references.register import Register

VERDICTS = ("", "pass", "conditional-pass", "conditional-fail", "fail")  # from the best to the worst


def _worst(set_up: SetUp, outcomes: Iterable[PointOutcome]) -> str:
    """Without a decision rule, functional checks that pass give no verdict. A failed check always fails the item."""
    verdict = max((outcome.verdict for outcome in outcomes), key=VERDICTS.index, default="")
    if verdict == "pass" and not set_up.decision_rule:
        return ""
    return verdict


def _standards_problems(
    calibration: Calibration, register: Register, outcomes: Sequence[PointOutcome]
) -> Iterator[Problem]:
    item = register.equipment[calibration.item]
    roles_of_the_items_type = {
        role.label for role in calibration.set_up.procedure.roles if role.same_type_as_item
    }
    uses = {
        (use.standard.id, use.role, use.certificate and use.certificate.id): use
        for outcome in outcomes
        for use in outcome.uses
    }
    for use in uses.values():
        standard = use.standard
        if standard.id == item.id:
            yield Cause.ITEM_ITSELF.of(standard=standard.named)
        if use.role in roles_of_the_items_type and standard.model != item.model:
            yield Cause.OTHER_TYPE.of(standard=standard.named)
        yield from register.standing(standard, needs_certificate=use.needs_certificate)


def _tolerance_problems(set_up: SetUp, measured: Sequence[PointOutcome]) -> Iterator[Problem]:
    if not set_up.decision_rule or set_up.is_verification:
        return
    without_limits = [
        outcome.point.label for outcome in measured if outcome.budget and outcome.budget.limits is None
    ]
    if without_limits and len(without_limits) == len(measured):
        yield Cause.NO_LIMITS.of()
    elif without_limits:
        yield Cause.POINTS_WITHOUT_LIMITS.of(points=listed(without_limits))


def _is_traceable(outcome: PointOutcome) -> bool:
    certificates = [use.certificate for use in outcome.uses if use.certificate]
    standards = {use.standard.id for use in outcome.uses}
    # A standard that gives only its resolution does not make the result traceable.
    rests_on_a_standard = any(
        field_input.instrument
        and field_input.instrument.id in standards
        and field_input.field.figure != "resolution"
        for field_input in outcome.inputs
    )
    are_sound = all(
        certificate.traceable and not certificate.doubted_because_of for certificate in certificates
    )
    return bool(certificates) and rests_on_a_standard and are_sound


def evaluate(calibration: Calibration, register: Register) -> Outcome:
    """`register` is the one of the measurement date."""
    set_up = calibration.set_up
    outcomes = [evaluate_point(calibration, register, point) for point in calibration.points]
    by_id = {outcome.point.id: outcome for outcome in outcomes}
    points = [outcome.point for outcome in outcomes]
    measured = [outcome for outcome in outcomes if outcome.point.measurement != FUNCTIONAL_CHECK.key]
    traceable = bool(measured) and all(map(_is_traceable, measured))
    curves, curve_problems = correction_curves(set_up, outcomes)

    problems = [
        *set_up_problems(calibration, register.equipment[calibration.item]),
        *_standards_problems(calibration, register, outcomes),
        *adjustment.adjustment_problems(points, adjusted=set_up.adjusted),
        *_tolerance_problems(set_up, measured),
        *curve_problems,
    ]
    if not measured:
        problems.append(Cause.NO_POINTS.of())
    elif not traceable and all(outcome.budget for outcome in measured):
        problems.append(Cause.NOT_TRACEABLE.of())
    for term in set_up.further_terms:
        if measured and not any(term.bears_on(point.at) for point in points):
            function = ", ".join(filter(None, (term.function, term.variant)))
            problems.append(Cause.TERM_NOT_USED.of(term=term.name, function=function))

    def verdict_of(chosen: Iterable[Point]) -> str:
        return _worst(set_up, (by_id[point.id] for point in chosen))

    final = adjustment.as_left(points)
    were_measured_again = len(final) < len(points)
    return Outcome(
        points=tuple(outcomes),
        problems=tuple(dict.fromkeys(problems)),
        verdict=verdict_of(final),
        verdict_as_found=verdict_of(adjustment.as_found(points)) if were_measured_again else "",
        traceable=traceable,
        curves=tuple(curves),
    )
