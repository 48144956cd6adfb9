"""Opening a session and recording its set-up."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from labcal.accounts.models import Laboratory, User
from labcal.audit import services as audit
from labcal.calibrations.models import Assignment, PointList, Reading, Session, State
from labcal.calibrations.requirements import conditions_outside
from labcal.calibrations.selectors import by_cell, points_of
from labcal.calibrations.services.editing import assign, begin_edit, lock_in
from labcal.calibrations.services.points import follow_plan, plan_of
from labcal.common.access import MANAGER, TECHNICIAN, require
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument
from labcal.methods import selectors as methods

MERGED = ("options", "settings", "conditions", "checklist")


@transaction.atomic
def open_session(
    *,
    actor: User,
    instrument: Instrument,
    procedure: str,
    point_list: PointList | None = None,
    repeat: Session | None = None,
) -> Session:
    """A saved list or an earlier calibration gives the points, standards and options, and never a reading."""
    require(actor, TECHNICIAN)
    try:
        declared = methods.procedure(procedure)
    except LookupError as error:
        raise Refused("There is no such procedure.", "procedure") from error
    if any(start and start.procedure != procedure for start in (point_list, repeat)):
        raise Refused("Those points belong to another procedure.", "procedure")
    session = Session(
        instrument=instrument,
        technician=actor,
        procedure=procedure,
        procedure_version=declared.version,
        procedure_title=declared.title,
        decision_rule=instrument.customer.decision_rule if instrument.customer else "",
        language=(instrument.customer and instrument.customer.language) or Laboratory.current().language,
    )
    plan = point_list.plan if point_list else plan_of(repeat) if repeat else None
    if plan:
        session.options, session.settings, session.coverage = (
            plan["options"],
            plan["settings"],
            plan["coverage"],
        )
    audit.create(actor=actor, record=session, action="opened")
    session.workers.add(actor)
    if plan:
        follow_plan(actor, session, plan)
    return session


def follow_conditions(actor: User, session: Session, were_outside: bool) -> Session:
    """Conditions outside their limits postpone the work, until they are within them or accepted."""
    accepted = set(session.departures.values_list("message", flat=True))
    outside = " ".join(message for message in conditions_outside(session) if message not in accepted)
    if outside or (were_outside and session.state == State.POSTPONED):
        changes = {"state": State.POSTPONED if outside else State.DRAFT, "state_reason": outside}
        return audit.change(
            actor=actor,
            record=session,
            changes=changes,
            action="postponed" if outside else "resumed",
            reason=outside,
        )
    return session


@transaction.atomic
def update_session(
    *,
    actor: User,
    session: Session,
    version: int | None = None,
    standards: Mapping[str, Instrument | None] | None = None,
    **details: Any,
) -> Session:
    session = begin_edit(actor, session)
    were_outside = bool(conditions_outside(session))
    details.update({name: {**getattr(session, name), **details[name]} for name in MERGED if name in details})
    session = audit.change(actor=actor, record=session, changes=details, version=version)
    assign(actor, session, None, standards or {})
    return follow_conditions(actor, session, were_outside)


@transaction.atomic
def reopen(*, actor: User, session: Session, reason: str) -> Session:
    """A draft copy of issued work, readings and their history included, to amend its certificate."""
    require(actor, MANAGER)
    original = lock_in(session, State.ISSUED)
    copy = Session.objects.get(pk=original.pk)
    copy.pk, copy._state.adding = None, True
    copy.state, copy.state_reason, copy.amends, copy.amendment_reason = State.DRAFT, "", original, reason
    audit.create(actor=actor, record=copy, action="opened as an amendment", reason=reason)
    copy.workers.set(original.workers.all())

    def copied(record: Any, **changes: Any) -> Any:
        kept = {
            f.attname: getattr(record, f.attname) for f in record._meta.concrete_fields if not f.primary_key
        }
        return type(record).objects.create(**{**kept, **changes})

    for part in (
        *original.departures.all(),
        *original.attachments.all(),
        *original.assignments.filter(point=None),
    ):
        copied(part, session_id=copy.pk)
    for point in points_of(original):
        twin = copied(point, session_id=copy.pk)
        for assignment in Assignment.objects.filter(point=point):
            copied(assignment, session_id=copy.pk, point_id=twin.pk)
        for entries in by_cell(Reading.objects.filter(point=point)).values():
            previous = None
            for reading in entries:
                previous = copied(reading, point_id=twin.pk, replaces_id=previous).pk
    return copy
