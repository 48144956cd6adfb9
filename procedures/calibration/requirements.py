"""What a procedure requires of a calibration's set-up."""

from collections.abc import Iterator, Mapping

from procedures.calibration import conditions
from procedures.calibration.plan import Calibration, SetUp
from procedures.catalog.declaration import Procedure
from procedures.problems import Cause, Problem
from procedures.references.equipment import Equipment


def not_recorded(set_up: SetUp) -> list[str]:
    """The labels of what still has to be entered."""
    procedure = set_up.procedure
    missing = [
        condition.label for condition in procedure.conditions if condition.name not in set_up.conditions
    ]
    for setting in procedure.settings:
        if setting.required and not set_up.settings.get(setting.name):
            missing.append(setting.label)
    for check in procedure.checklist:
        if check.required and set_up.checklist.get(check.name) is None:
            missing.append(check.label)
    if not set_up.condition_on_receipt:
        missing.append("Condition on receipt")
    if procedure.acclimatisation_hours and set_up.acclimatisation is None:
        missing.append("Acclimatisation")
    if set_up.is_verification and not set_up.decision_rule:
        missing.append("Decision rule")
    return missing


def failed_checks(procedure: Procedure, answers: Mapping[str, bool | None]) -> list[Problem]:
    return [
        Cause.FAILED_CHECK.of(stage=check.stage, check=check.label)
        for check in procedure.checklist
        if answers.get(check.name) is False
    ]


def _acclimatisation(set_up: SetUp, item: Equipment) -> Iterator[Problem]:
    hours = set_up.acclimatisation
    needed = set_up.procedure.acclimatisation_hours
    if hours is None:
        return
    if hours < needed:
        yield Cause.SHORT_ACCLIMATISATION.of(hours=f"{hours:f}", needed=needed)
    # Our own standards, and items that are calibrated where they stand, were in the room before.
    came_to_us = not item.is_standard and not set_up.on_site
    days_here = (set_up.measured_on - set_up.received_on).days + 1
    if came_to_us and days_here > 0 and hours >= 24 * days_here:
        yield Cause.IMPOSSIBLE_ACCLIMATISATION.of(
            hours=f"{hours:f}", received=set_up.received_on, measured=set_up.measured_on
        )


def set_up_problems(calibration: Calibration, item: Equipment) -> Iterator[Problem]:
    set_up = calibration.set_up
    if missing := not_recorded(set_up):
        yield Cause.NOT_RECORDED.of(missing="; ".join(missing))
    if not set_up.received_on <= set_up.measured_on <= calibration.today:
        yield Cause.DATES.of()
    yield from failed_checks(set_up.procedure, set_up.checklist)
    unanswered = [
        check.label
        for check in set_up.procedure.checklist
        if not check.required and set_up.checklist.get(check.name) is None
    ]
    if unanswered:
        yield Cause.UNANSWERED_CHECKS.of(checks="; ".join(unanswered))
    yield from conditions.outside_limits(set_up)
    yield from _acclimatisation(set_up, item)
    for person in calibration.unauthorised:
        yield Cause.NOT_AUTHORISED.of(person=person, day=set_up.measured_on)
