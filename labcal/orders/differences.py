"""Where a calibration departs from what was agreed, which the customer must then be told."""

from collections.abc import Iterator

from labcal.calibrations.models import Session
from labcal.orders.models import NO_STATEMENT, Item


def differences_from(item: Item, session: Session) -> Iterator[str]:
    if session.decision_rule != item.decision_rule:
        taken = session.get_decision_rule_display() or NO_STATEMENT
        yield f"This calibration has “{taken}”, which is not the agreed decision rule."
    if session.unaccredited == item.accredited:
        yield f"The customer asked for {'an' if item.accredited else 'no'} accredited certificate."
    if session.adjustment and not item.may_adjust:
        yield "An adjustment is recorded, but the customer has not agreed to one."
    if session.customer_reference != item.order.reference:
        yield "The customer's reference is not that of the order."
    if (
        item.closed_on is None
        and item.has_its_owner
        and item.instrument.interval_months != item.interval_months
    ):
        yield "The instrument's interval in the register is not the agreed one."
