"""The checks that every action on an item passes."""

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.errors import Refused
from labcal.orders.models import Item, Order
from labcal.orders.selectors import items, with_outcomes


def current(item: Item) -> Item:
    return with_outcomes(items()).get(pk=item.pk)


def lock_item(item: Item) -> Item:
    """As it now stands, with its state."""
    audit.lock(item.instrument)
    audit.lock(item)
    return current(item)


def lock_items_of(order: Order) -> list[Item]:
    """Those that are still open."""
    locked = map(lock_item, order.items.filter(closed_on=None))
    return [item for item in locked if item.closed_on is None]


def lock_open(item: Item) -> Item:
    item = lock_item(item)
    if item.closed_on:
        raise Refused(f"{item.number} is no longer open: {item.state_label.lower()} on {item.closed_on}.")
    return item


def change_item(actor: User, item: Item, action: str, reason: str = "", **changes: object) -> Item:
    audit.change(actor=actor, record=item, changes=changes, action=action, reason=reason, parent=item.order)
    return current(item)


def required_text(text: str, field: str, message: str = "Give the reason.") -> str:
    if not text.strip():
        raise Refused(message, field)
    return text
