"""What a procedure requires of the session as a whole."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from django.utils import timezone

from labcal.accounts.models import User
from labcal.accounts.selectors import is_authorised
from labcal.calibrations.models import Session
from labcal.calibrations.record import CheckRecord, ConditionRecord, Objection, objection
from labcal.calibrations.selectors import options_of, procedure_of
from labcal.equipment.register import Use


def conditions_of(session: Session) -> list[ConditionRecord]:
    records: list[ConditionRecord] = []
    for condition in procedure_of(session).conditions:
        noted = session.conditions.get(condition.name, {})
        records.append(
            {
                "name": condition.name,
                "label": condition.label,
                "unit": condition.unit,
                "text": noted.get("value", "")
                + (f" ({noted['low']} to {noted['high']})" if "low" in noted else ""),
                "value": noted.get("value", ""),
                "limits": condition.limits,
                "within": all(condition.admits(Decimal(text)) for text in noted.values() if text),
            }
        )
    return records


def checklist_of(session: Session) -> list[CheckRecord]:
    return [
        {
            "name": check.name,
            "label": check.label,
            "stage": check.stage,
            "passed": session.checklist.get(check.name),
        }
        for check in procedure_of(session).checklist
    ]


def conditions_outside(session: Session) -> list[str]:
    return [
        f"{c['label']} was {c['text']} {c['unit']}, outside {c['limits']}."
        for c in conditions_of(session)
        if not c["within"]
    ]


def failed_checks(session: Session) -> list[str]:
    return [f"{c['stage']} failed: “{c['label']}”." for c in checklist_of(session) if c["passed"] is False]


def is_verification(session: Session) -> bool:
    when = procedure_of(session).verification
    return bool(when and when.holds(options_of(session)))


def objections_to(session: Session, uses: Iterable[Use], people: Iterable[User]) -> Iterator[Objection]:
    procedure, day = procedure_of(session), session.measured_on
    missing = [c["label"] for c in conditions_of(session) if not c["text"]]
    missing += [
        one.label for one in procedure.settings if one.required and not session.settings.get(one.name)
    ]
    missing += [c["label"] for c in checklist_of(session) if c["passed"] is None]
    missing += ["Condition on receipt"] * (not session.condition_on_receipt)
    missing += ["Acclimatisation"] * bool(procedure.acclimatisation_hours and not session.acclimatisation)
    missing += ["Decision rule"] * (is_verification(session) and not session.decision_rule)
    if missing:
        yield objection("set-up", f"Still to be recorded: {'; '.join(missing)}.")
    if not session.received_on <= day <= timezone.localdate():
        yield objection("dates", "The measurement date must lie between the date of receipt and today.")
    yield from (objection("check", message) for message in failed_checks(session))
    yield from (objection("conditions", message, acceptable=True) for message in conditions_outside(session))
    if session.acclimatisation and Decimal(session.acclimatisation) < procedure.acclimatisation_hours:
        message = (
            f"Acclimatisation was {session.acclimatisation} h; the procedure needs"
            f" {procedure.acclimatisation_hours} h."
        )
        yield objection("acclimatisation", message, acceptable=True)
    for person in people:
        if not is_authorised(person, procedure.key, on=day):
            yield objection(
                "authorisation", f"{person} was not authorised for this procedure on {day}.", acceptable=True
            )
    for use in uses:
        if use.instrument == session.instrument:
            yield objection("item-itself", f"{use.instrument} is the item, so it cannot be a standard too.")
        for code, message in use.objections:
            yield objection(
                code, message, acceptable=code != "no-certificate", instrument_id=use.instrument.pk
            )
