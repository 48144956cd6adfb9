from collections import Counter
from datetime import date

from labcal.calibrations.models import Session, State
from labcal.common.lists import Column
from labcal.common.templatetags.pages import in_words
from labcal.orders.models import FINISHED, Item, ItemState, Order

TONES = {"Complete": "", "Late": "bad", "Ready": "good", "Open": "info"}


def progress(order: Order) -> str:
    """Without the items that were taken off, which customers must not see, unless there is no other."""
    counts = Counter(item.state for item in order.items_with_states)
    if len(counts) > 1:
        del counts[ItemState.REMOVED]
    return ", ".join(f"{counts[state]} {state.label.lower()}" for state in ItemState if counts[state])


def standing(order: Order) -> str:
    """Its state in a word, which is a key of `TONES`."""
    here = [item for item in order.items_with_states if item.closed_on is None]
    if not here:
        return "Complete"
    most_urgent = min(here, key=lambda item: item.return_by or date.max)
    if most_urgent.is_late:
        return "Late"
    if all(item.state in FINISHED for item in here):
        return "Ready"
    return "Open"


def _certificate_numbers(item: Item) -> str:
    return "; ".join(map(str, (*item.certificates, *item.certificates_from_elsewhere)))


def _work_done(item: Item) -> list[Session]:
    """Its finished calibrations, also those whose certificate was since withdrawn or amended."""
    finished = (State.ISSUED, State.REJECTED)
    return [session for session in item.calibrations if session.state in finished and not session.amends_id]


def _procedures(item: Item) -> str:
    return "; ".join(session.procedure_title for session in _work_done(item))


def _was_adjusted(item: Item) -> bool:
    return any(session.adjustment for session in _work_done(item))


def without_customer(columns: list[Column]) -> list[Column]:
    """As a customer sees the list."""
    return [column for column in columns if column.label != "Customer"]


ORDERS = [
    Column("Order", "number", link=True),
    Column("Customer", "customer"),
    Column("Reference", "reference"),
    Column("Received", "received_on"),
    Column("Promised", "return_by"),
    Column("Items", progress),
    Column("State", standing, badge=lambda order: TONES[standing(order)]),
]
_JOB = Column("Job", "number", link=True)
_ORDER = Column("Order", "order.number", link=lambda item: item.order.get_absolute_url())
OPEN_ITEMS = [
    _JOB,
    Column("Item", "name"),
    Column("Customer", "order.customer"),
    _ORDER,
    Column("Technician", "technician"),
    Column("Promised", "return_by"),
    Column("Late", lambda item: "Late" if item.is_late else "", badge=lambda item: "bad"),
    Column("State", "state_label", badge=lambda item: item.state_tone),
]
COMPLETED = [
    Column("Dispatched", "closed_on"),
    Column("Delivery note", "dispatch.number", export_only=True),
    Column("Customer", "order.customer"),
    Column("Reference", "order.reference", export_only=True),
    _ORDER,
    Column("Received", "order.received_on", export_only=True),
    _JOB,
    Column("Description", "description"),
    Column("Maker", "instrument.maker", export_only=True),
    Column("Model", "instrument.model", export_only=True),
    Column("Serial number", "instrument.serial"),
    Column("Asset number", "asset_number", export_only=True),
    Column("Outcome", "outcome"),
    Column("Certificates", _certificate_numbers),
    Column("Procedure", _procedures, export_only=True),
    Column("Accreditation asked for", "accredited", export_only=True),
    Column("Adjusted", _was_adjusted, export_only=True),
    Column("Subcontractor", "subcontractor", export_only=True),
]
QUESTIONS = [
    Column("Item", "item.name", link=True),
    Column("Order", "item.order.number"),
    Column("Question", "text"),
]
REQUESTS = [
    Column("Request", str, link=True, css="nowrap"),
    Column("Customer", "customer"),
    Column("Reference", "reference"),
    Column("Asked", "asked_on"),
    Column("Wanted by", "wanted_by"),
    Column(
        "State",
        lambda request: in_words(request.state),
        badge=lambda request: "info" if request.is_open else "",
    ),
]
