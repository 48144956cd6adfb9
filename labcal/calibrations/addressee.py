"""Whom a calibration is for, once its instrument has changed owner."""

import re
from collections.abc import Iterable, Iterator
from datetime import date

from labcal.calibrations.models import Session, State, Submission
from labcal.calibrations.record import Record
from labcal.calibrations.upgrade import upgraded
from labcal.equipment.models import Instrument
from labcal.equipment.ownership import FormerOwner, plain_description
from procedures.problems import Cause, Problem

SHORTEST_TRACE = 3  # characters; an asset number such as 1 could not be told from any other figure


def _months(measured_on: str, due_on: str) -> int | None:
    if not due_on:
        return None
    start, end = date.fromisoformat(measured_on), date.fromisoformat(due_on)
    return 12 * (end.year - start.year) + end.month - start.month


def _before_a_later_order(
    instrument: Instrument, issued: int, measured_on: str, months: int | None
) -> FormerOwner | None:
    """An interval that the same customer agreed in a later order is not that of this work."""
    booked = instrument.order_items.filter(removal_reason="")
    own = booked.filter(links__calibration=issued).first()
    later = booked.filter(pk__gt=own.pk) if own else booked.filter(order__received_on__gt=measured_on)
    if instrument.customer_id is None or not later.exists():
        return None
    if own and months is None:  # an item that failed has no due date to tell it by
        months = own.interval_months
    return FormerOwner(
        instrument.pk, instrument.customer_id, instrument.description, instrument.asset_number, months
    )


def former_owner_of(session: Session) -> FormerOwner | None:
    """Issued work and its amendments stay with their customer. None if nothing has to be put back."""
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
    if not customer:
        return None
    months = _months(measured_on, due_on)
    if customer["id"] == instrument.customer_id:
        return _before_a_later_order(instrument, issued, measured_on, months)
    return FormerOwner(instrument.pk, customer["id"], item["description"], item["asset_number"], months)


def _typed_texts(record: Record) -> Iterator[tuple[str, str]]:
    """What people typed that a certificate prints, each with where it stands."""
    yield "the customer's reference", record["customer_reference"]
    yield "the condition on receipt", record["condition_on_receipt"]
    yield "the place of the work", record["place"]
    yield "the adjustment", record["adjustment"]
    yield "the remarks", record["remarks"]
    yield "the item's description", record["item"]["description"]
    for setting in record["method"]["settings"]:
        yield f"the setting “{setting['label']}”", setting["text"]
    for departure in record["departures"]:
        yield "the reason for a departure", departure["reason"]
    for number, point in enumerate(record["points"], 1):
        yield f"point {number}", point["label"]


def marks_of(record: Record) -> set[str]:
    """The words by which its customer could be known."""
    customer = record["customer"]
    stated = (
        [customer["name"], customer["contact"], *customer["address"].splitlines()[:1]] if customer else []
    )
    return {mark.strip() for mark in (*stated, record["item"]["asset_number"], record["customer_reference"])}


def named_in(text: str, marks: Iterable[str]) -> str:
    """The first of the marks that stands in the text as whole words, if any."""
    for mark in sorted(marks):
        if len(mark) >= SHORTEST_TRACE and re.search(rf"(?<!\w){re.escape(mark)}(?!\w)", text, re.IGNORECASE):
            return mark
    return ""


def traces_of_first_customer(session: Session, record: Record) -> Iterator[Problem]:
    """Where an amendment that was moved to another customer would still print something of the first."""
    if not session.moved_to_id:
        return
    first = upgraded(Submission.objects.filter(session=session.amends_id).values_list("record", flat=True)[0])
    of_the_present = " ".join(marks_of({**record, "customer_reference": ""})).casefold()
    for mark in sorted(marks_of(first)):
        places = [where for where, text in _typed_texts(record) if named_in(text, [mark])]
        if places and mark.casefold() not in of_the_present:
            yield Cause.NAMES_FIRST_CUSTOMER.of(words=mark, where=", ".join(dict.fromkeys(places)))
