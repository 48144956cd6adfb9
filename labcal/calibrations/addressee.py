"""Whom a calibration is for, once its instrument has changed owner."""

from datetime import date

from labcal.calibrations.models import Session, State, Submission
from labcal.equipment.ownership import FormerOwner, plain_description


def _months(measured_on: str, due_on: str) -> int | None:
    if not due_on:
        return None
    start, end = date.fromisoformat(measured_on), date.fromisoformat(due_on)
    return 12 * (end.year - start.year) + end.month - start.month


def former_owner_of(session: Session) -> FormerOwner | None:
    """Issued work and its amendments stay with their customer. None if that is the present owner."""
    issued = session.pk if session.state == State.ISSUED else session.amends_id
    if issued is None:
        return None
    instrument = session.instrument
    if session.moved_to_id and session.state != State.ISSUED:
        if session.moved_to_id == instrument.customer_id:
            return None
        return FormerOwner(instrument.pk, session.moved_to_id, plain_description(instrument))
    parts = ("record__customer", "record__item", "record__measured_on", "record__due_on")
    customer, item, measured_on, due_on = Submission.objects.filter(session=issued).values_list(*parts)[0]
    if not customer or customer["id"] == instrument.customer_id:
        return None
    months = _months(measured_on, due_on)
    return FormerOwner(instrument.pk, customer["id"], item["description"], item["asset_number"], months)
