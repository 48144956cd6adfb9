"""Sending finished items back."""

from collections.abc import Sequence

from django.db import transaction
from django.utils import timezone

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.access import METROLOGY, require
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument
from labcal.jobs.models import Job
from labcal.orders import mail, papers
from labcal.orders.models import FINISHED, Dispatch, Item, Order
from labcal.orders.services.guards import change_item, lock_items_of

MOST_MAILED_BYTES = 7 * 2**20  # many mail servers refuse 10 MB, and the encoding adds a third


def _line(item: Item) -> dict[str, object]:
    certificates = [certificate.number for certificate in item.certificates]
    certificates += [f"{certificate}, not issued here" for certificate in item.certificates_from_elsewhere]
    return {
        "job": item.number,
        "description": item.description,
        "type_name": item.type_name,
        "serial": item.serial,
        "asset_number": item.asset_number,
        "accessories": item.accessories,
        "outcome": item.outcome,
        "certificates": certificates,
    }


def _contents(order: Order, leaving: Sequence[Item], staying: Sequence[Item]) -> dict[str, object]:
    return {
        "customer": order.customer.name,
        "reference": order.reference,
        "items": [_line(item) for item in leaving],
        "to_follow": [item.name for item in staying],
    }


def _leaving(order: Order, here: Sequence[Item], instruments: Sequence[Instrument] | None) -> list[Item]:
    if instruments is None:
        leaving = [item for item in here if item.state in FINISHED]
        if not leaving:
            raise Refused(f"Nothing of {order} is ready to be dispatched.", "instruments")
        return leaving
    if not instruments:
        raise Refused("Choose at least one instrument.", "instruments")
    by_instrument = {item.instrument: item for item in here}
    for instrument in instruments:
        item = by_instrument.get(instrument)
        if item is None:
            raise Refused(f"{instrument} is not open in {order}.", "instruments")
        if item.state not in FINISHED:
            raise Refused(f"{item.name} is not ready: its state is “{item.state_label}”.", "instruments")
    return [item for item in here if item.instrument in instruments]


def mail_dispatch(job: Job, dispatch_id: int) -> None:
    sent = Dispatch.objects.get(pk=dispatch_id)
    order = sent.order
    contents = sent.contents
    yours = f" (your reference {contents['reference']})" if contents["reference"] else ""
    lines = [f"These items of order {order}{yours} left the laboratory on {sent.dispatched_on}:", ""]
    lines += [f"- {line['description']} ({line['serial']}). {line['outcome']}" for line in contents["items"]]
    if shipping := ", ".join(filter(None, (sent.carrier, sent.tracking))):
        lines += ["", f"Sent by: {shipping}"]
    if contents["to_follow"]:
        lines += ["", f"Still to follow: {'; '.join(contents['to_follow'])}"]
    files = [(f"{sent}.pdf", papers.delivery_note(sent))]
    if archive := papers.certificates_of(sent):
        if len(archive) <= MOST_MAILED_BYTES:
            files.append((f"{sent}-certificates.zip", archive))
        else:
            lines += ["", "The certificates are too large for a mail. Download them from the order's page."]
    subject = f"Dispatched: order {order}{yours}"
    mail.send(order.customer, subject, "\n".join([*lines, ""]), order.get_absolute_url(), files)


@transaction.atomic
def dispatch(
    *, actor: User, order: Order, instruments: Sequence[Instrument] | None = None, **details: object
) -> Dispatch:
    """Without `instruments`, all items that are finished. `details` are the fields of the dispatch."""
    require(actor, METROLOGY)
    order = audit.lock(order)
    here = lock_items_of(order)
    leaving = _leaving(order, here, instruments)
    contents = _contents(order, leaving, [item for item in here if item not in leaving])
    record = Dispatch(order=order, dispatched_by=actor, contents=contents, **details)
    record.address = record.address or order.customer.address
    measured = [certificate.measured_on for item in leaving for certificate in item.certificates]
    measured += [other.calibrated_on for item in leaving for other in item.certificates_from_elsewhere]
    earliest = max([order.received_on, *measured])
    if not earliest <= record.dispatched_on <= timezone.localdate():
        raise Refused(f"This must lie between {earliest} and today.", "dispatched_on")
    audit.create(actor=actor, record=record, parent=order)
    for item in leaving:
        change_item(actor, item, "dispatched", dispatch=record, closed_on=record.dispatched_on)
    mail.send_later(mail_dispatch, f"Dispatched: order {order}", dispatch_id=record.pk)
    return record
