"""Recording an adjustment, with what must be measured again because of it."""

from collections.abc import Collection

from django.db import transaction

from labcal.accounts.models import User
from labcal.calibrations.assembly import build_record
from labcal.calibrations.models import Session
from labcal.calibrations.places import function_of
from labcal.calibrations.record import PointRecord
from labcal.calibrations.selectors import points_of
from labcal.calibrations.services.editing import begin_edit
from labcal.calibrations.services.points import add_as_left, declare_rest_unaffected
from labcal.calibrations.services.sessions import update_session
from labcal.common.errors import Refused


def points_by_function(session: Session) -> dict[str, list[PointRecord]]:
    """The points that describe the item as it now is, so without those that were measured again."""
    by_function: dict[str, list[PointRecord]] = {}
    for point in build_record(session)["points"]:
        if point["final"]:
            by_function.setdefault(function_of(point), []).append(point)
    return by_function


def _refuse_unless_measured(points: list[PointRecord]) -> None:
    unread = [point for point in points if not any(reading["text"] for reading in point["readings"])]
    if unread:
        raise Refused(
            f"{unread[0]['label']} has no reading yet. Take all readings first, since they must show the item"
            " as it was before this adjustment."
        )


@transaction.atomic
def record_adjustment(
    *, actor: User, session: Session, adjustment: str, functions: Collection[str], others_unaffected: bool
) -> Session:
    """Each point of these functions gets a twin to measure as left. The others are declared unaffected."""
    session = begin_edit(actor, session)
    if not adjustment.strip():
        raise Refused("Say what was adjusted or repaired.", "adjustment")
    by_function = points_by_function(session)
    if not functions or not set(functions) <= set(by_function):
        raise Refused("Choose the functions of this calibration that the adjustment changed.", "functions")
    if set(functions) != set(by_function) and not others_unaffected:
        raise Refused("Declare this, or tick every function.", "others_unaffected")
    _refuse_unless_measured([point for points in by_function.values() for point in points])

    session = update_session(actor=actor, session=session, adjustment=adjustment)
    changed = [point["id"] for function in functions for point in by_function[function]]
    for point in points_of(session).filter(pk__in=changed):
        add_as_left(actor=actor, point=point)
    return declare_rest_unaffected(actor=actor, session=session)
