"""The guard that every edit of a session passes, and the choice of its standards."""

from collections.abc import Mapping

from django.db.models import F

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.calibrations.models import Point, Session, State
from labcal.calibrations.selectors import procedure_of
from labcal.common.access import TECHNICIAN, require
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument
from labcal.equipment.register import functions_for
from procedures.references.functions import function_named

EDITABLE = (State.DRAFT, State.POSTPONED)


def lock_in(session: Session, *states: str) -> Session:
    """Locks the session, and refuses unless it is in one of these states."""
    session = audit.lock(session)
    if session.state not in states:
        raise Refused(
            f"This is not possible while the calibration's state is “{session.get_state_display()}”."
        )
    return session


def begin_edit(actor: User, session: Session) -> Session:
    require(actor, TECHNICIAN)
    Session.objects.filter(pk=session.pk).update(revision=F("revision") + 1)
    session = lock_in(session, *EDITABLE)
    session.workers.add(actor)
    return session


def assignment_key(role: str, function: str = "") -> str:
    """`calibrator`, or for one function `calibrator.DC voltage`."""
    return f"{role}.{function}" if function else role


def assign(
    actor: User, session: Session, point: Point | None, standards: Mapping[str, Instrument | None]
) -> None:
    """`standards` are by `assignment_key`. None takes the standard out of that role."""
    labels = {role.name: role.label for role in procedure_of(session).roles} if standards else {}
    for key, standard in standards.items():
        role, _, function = key.partition(".")
        if role not in labels or (standard and not standard.is_standard):
            raise Refused(
                "Choose one of the laboratory's standards for a role of this procedure.", f"standards.{key}"
            )
        if function:
            known = function_named(function, functions_for([function]))
            if known is None or point:
                raise Refused(
                    "A standard is chosen for a known function, or for a point.", f"standards.{key}"
                )
            function = known.name
        assignments = session.assignments.filter(point=point, role=role, function=function)
        before = next((assignment.standard for assignment in assignments), None)
        if before != standard:
            assignments.delete()
            if standard:
                session.assignments.create(point=point, role=role, function=function, standard=standard)
            label = ", ".join(filter(None, (labels[role], function)))
            audit.log(
                actor=actor,
                record=point or session,
                parent=session,
                action="chose a standard",
                before={label: before},
                after={label: standard},
            )
