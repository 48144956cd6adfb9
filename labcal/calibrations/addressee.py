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


def _interval_months(measured_on: str, due_on: str) -> int | None:
    if not due_on:
        return None
    start, end = date.fromisoformat(measured_on), date.fromisoformat(due_on)
    return 12 * (end.year - start.year) + end.month - start.month


def _before_a_later_order(
    instrument: Instrument, issued_id: int, measured_on: str, months: int | None
) -> FormerOwner | None:
    """Keeps the interval of the issued work, since the same customer may have agreed another in a later order."""
    order_items = instrument.order_items.filter(removal_reason="")
    order_item = order_items.filter(links__calibration=issued_id).first()
    if order_item:
        later_items = order_items.filter(pk__gt=order_item.pk)
    else:
        later_items = order_items.filter(order__received_on__gt=measured_on)
    if instrument.customer_id is None or not later_items.exists():
        return None
    if order_item and months is None:  # an item that failed has no due date that shows its interval
        months = order_item.interval_months
    return FormerOwner(
        instrument.pk, instrument.customer_id, instrument.description, instrument.asset_number, months
    )


def former_owner_of(session: Session) -> FormerOwner | None:
    """Issued work and its amendments stay with their customer. None if the register's details still apply."""
    issued_id = session.pk if session.state == State.ISSUED else session.amends_id
    if issued_id is None:
        return None
    instrument = session.instrument
    if session.moved_to_id and session.state != State.ISSUED:
        if session.moved_to_id == instrument.customer_id:
            return None
        return FormerOwner(instrument.pk, session.moved_to_id, plain_description(instrument))
    parts = ("record__customer", "record__item", "record__measured_on", "record__due_on")
    customer, item, measured_on, due_on = Submission.objects.filter(session=issued_id).values_list(*parts)[0]
    if not customer:
        return None
    months = _interval_months(measured_on, due_on)
    if customer["id"] == instrument.customer_id:
        return _before_a_later_order(instrument, issued_id, measured_on, months)
    return FormerOwner(instrument.pk, customer["id"], item["description"], item["asset_number"], months)


def _typed_texts(record: Record) -> Iterator[tuple[str, str]]:
    """The free texts that a certificate prints, each after the name of its place."""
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
    """The names and numbers that would identify the record's customer."""
    marks = [record["item"]["asset_number"], record["customer_reference"]]
    if customer := record["customer"]:
        marks += [customer["name"], customer["contact"]]
        marks += customer["address"].splitlines()[:1]
    return {mark.strip() for mark in marks}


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
    amended = Submission.objects.filter(session=session.amends_id).values_list("record", flat=True)[0]
    present_marks = " ".join(marks_of({**record, "customer_reference": ""})).casefold()
    for mark in sorted(marks_of(upgraded(amended))):
        places = [place for place, text in _typed_texts(record) if named_in(text, [mark])]
        if places and mark.casefold() not in present_marks:
            yield Cause.NAMES_FIRST_CUSTOMER.of(words=mark, where=", ".join(dict.fromkeys(places)))
