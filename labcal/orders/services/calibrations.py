"""How a calibration joins its instrument's order, takes what was agreed, and leaves again."""

from collections.abc import Mapping

from django.db.models import F
from django.utils import timezone

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.calibrations.models import OPEN_STATES, Session
from labcal.certificates.models import Status
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument
from labcal.orders.models import FINISHED, Item, ItemCalibration, ItemState
from labcal.orders.selectors import open_item_of, usual_rule
from labcal.orders.services.guards import change_item, current, lock_item

OF_NO_ORDER = {"customer_reference": "", "unaccredited": False}


def terms_of(item: Item) -> dict[str, object]:
    """The agreement, as the fields of a calibration."""
    return {
        "customer_reference": item.order.reference,
        "received_on": item.order.received_on,
        "condition_on_receipt": item.condition,
        "unaccredited": not item.accredited,
        "decision_rule": item.decision_rule,
    }


def open_calibrations(item: Item) -> list[Session]:
    """Without amendments, which keep the terms of the certificate that they correct."""
    return [
        session for session in item.calibrations if session.state in OPEN_STATES and not session.amends_id
    ]


def _set_terms(actor: User, session: Session, terms: Mapping[str, object], reason: str) -> Session:
    """One that is submitted must then be brought up to date before it can be approved."""
    Session.objects.filter(pk=session.pk).update(revision=F("revision") + 1)
    session = audit.lock(session)
    changes = {name: value for name, value in terms.items() if value != getattr(session, name)}
    if not changes or session.state not in OPEN_STATES:
        return session
    return audit.change(actor=actor, record=session, changes=changes, reason=reason)


def pass_on_changes(actor: User, item: Item, before: Mapping[str, object]) -> None:
    """Only the terms that changed, so that what a technician corrected in the others stays."""
    changed = {name: value for name, value in terms_of(item).items() if value != before[name]}
    for session in open_calibrations(item) if changed else ():
        _set_terms(actor, session, changed, f"The agreement of {item.order} was changed.")


def _link(actor: User, item: Item, session: Session) -> None:
    link = ItemCalibration(item=item, calibration=session)
    audit.create(actor=actor, record=link, action="added", parent=item.order)


def _join(actor: User, item: Item, session: Session, terms: Mapping[str, object]) -> Session:
    _link(actor, item, session)
    if item.technician is None:
        change_item(actor, item, "assigned", technician=session.technician)
    return _set_terms(actor, session, terms, f"As agreed in {item.order}.")


def take_in_open_calibrations(actor: User, item: Item) -> None:
    """Those that were opened before the booking. They keep their date of receipt, and what was entered."""
    unlinked = item.instrument.sessions.filter(state__in=OPEN_STATES, amends=None, order_link=None)
    for session in unlinked.order_by("id"):
        kept = {name for name in terms_of(item) if getattr(session, name)}
        terms = {name: value for name, value in terms_of(item).items() if name not in kept}
        _join(actor, current(item), session, terms)


def take_in_finished_work(actor: User, item: Item) -> None:
    """Certificates that were measured since the date of receipt, and belong to no other order."""
    order = item.order
    since = item.instrument.certificates.filter(
        customer=order.customer, status=Status.VALID, measured_on__gte=order.received_on
    )
    for certificate in since.order_by("sequence"):
        link = ItemCalibration.objects.filter(calibration=certificate.session).first()
        if link and link.item.removal_reason:
            audit.delete(actor=actor, record=link, parent=link.item.order, reason=f"It is now in {order}.")
        if link is None or link.item.removal_reason:
            _link(actor, item, certificate.session)


def _refuse_if_set_aside(item: Item) -> None:
    if item.state == ItemState.ON_HOLD:
        raise Refused(f"{item} is on hold until the customer's answer is recorded.")
    if item.state == ItemState.SUBCONTRACTED:
        raise Refused(f"{item} is with {item.subcontractor}. Take it back into work first.")
    if item.return_reason:
        raise Refused(f"{item} is to be returned uncalibrated. Take it back into work first.")


def join_order(actor: User, session: Session) -> Session:
    """Within the transaction that opens a calibration or an amendment."""
    if session.amends_id:
        amended = ItemCalibration.objects.filter(calibration=session.amends_id).first()
        if amended and not session.moved_to_id:
            _link(actor, amended.item, session)
        return session
    item = open_item_of(audit.lock(session.instrument))
    if item is None or not item.has_its_owner:
        return session
    item = lock_item(item)
    _refuse_if_set_aside(item)
    return _join(actor, item, session, terms_of(item))


def release_calibrations(actor: User, item: Item, reason: str) -> None:
    """The open ones go on without the order."""
    for session in open_calibrations(item):
        audit.delete(actor=actor, record=session.order_link, parent=item.order, reason=reason)
        _set_terms(actor, session, OF_NO_ORDER, reason)


def _without_the_agreement(item: Item, session: Session) -> dict[str, object]:
    """The new owner agreed to none of it, and the condition may speak of the former."""
    terms: dict[str, object] = {}
    if session.condition_on_receipt == item.condition:
        terms["condition_on_receipt"] = ""
    if session.decision_rule == item.decision_rule:
        terms["decision_rule"] = usual_rule(item.instrument)
    return terms


def leave_order(actor: User, instrument: Instrument) -> None:
    """Within the transaction that gives it to another customer. Finished work can still be dispatched."""
    reason = "The instrument has changed owner."
    if (item := open_item_of(instrument)) and not item.has_its_owner:
        item = lock_item(item)
        for session in open_calibrations(item):
            _set_terms(actor, session, _without_the_agreement(item, session), reason)
        release_calibrations(actor, item, reason)
        item = current(item)
        if item.state not in FINISHED and not item.has_a_certificate:
            change_item(
                actor, item, "took off its order", removal_reason=reason, closed_on=timezone.localdate()
            )
    for session in instrument.sessions.filter(state__in=OPEN_STATES, amends=None):
        _set_terms(actor, session, OF_NO_ORDER, reason)
