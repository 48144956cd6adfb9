"""Booking in, and later changes to what was agreed."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field

from django.db import transaction
from django.utils import timezone

from labcal.accounts.models import Customer, User
from labcal.accounts.services import create_customer_in_passing
from labcal.audit import services as audit
from labcal.calibrations.capability import TypeCapability, capability_of
from labcal.common.access import METROLOGY, require
from labcal.common.errors import Refused
from labcal.common.search import same_text
from labcal.equipment import services as equipment
from labcal.equipment.models import Instrument
from labcal.instrument_types.models import type_key
from labcal.instrument_types.selectors import version_in_force
from labcal.methods.accreditation import offers_accreditation
from labcal.orders.models import CalibrationRequest, Item, Order
from labcal.orders.photos import Picture
from labcal.orders.selectors import open_item_of, usual_rule
from labcal.orders.services.calibrations import (
    pass_on_changes,
    take_in_finished_work,
    take_in_open_calibrations,
    terms_of,
)
from labcal.orders.services.guards import change_item, current, lock_items_of, lock_open
from labcal.orders.services.items import add_photos

MOST_ITEMS = 200


@dataclass(frozen=True)
class NewCustomer:
    name: str
    address: str = ""
    email: str = ""


@dataclass(frozen=True)
class Arrival:
    """An instrument at the door: one from the register, or the fields of a `new` one."""

    instrument: Instrument | None = None
    new: Mapping[str, str] = field(default_factory=dict)
    condition: str = ""
    accessories: str = ""
    accredited: bool | None = None  # by default, if the laboratory is
    decision_rule: str | None = None  # by default the usual one; "" is no statement of conformity
    interval_months: int | None = None  # by default the one in the register; 0 is none
    may_adjust: bool = False
    photos: Sequence[Picture] = ()

    @property
    def maker_and_model(self) -> tuple[str, str]:
        if self.instrument:
            return self.instrument.maker, self.instrument.model
        return self.new.get("maker", ""), self.new.get("model", "")


def capability_today(maker: str, model: str) -> TypeCapability | None:
    """None without an approved type that has test points."""
    version = version_in_force(maker, model)
    return capability_of(version, timezone.localdate()) if version and version.test_points else None


def _registered(actor: User, customer: Customer, new: Mapping[str, str]) -> Instrument:
    key = type_key(new.get("maker", ""), new.get("model", ""))
    for known in customer.instruments.filter(same_text("serial", new.get("serial", ""))):
        if type_key(known.maker, known.model) == key:
            raise Refused(f"{customer} already has {known} in the register.", "serial")
    return equipment.create_instrument(actor=actor, customer=customer, **new)


def _instrument(actor: User, order: Order, arrival: Arrival) -> Instrument:
    if arrival.instrument is None:
        return _registered(actor, order.customer, arrival.new)
    instrument = audit.lock(arrival.instrument)
    if instrument.customer_id != order.customer_id:
        raise Refused(f"{instrument} does not belong to {order.customer}.", "instrument")
    if item := open_item_of(instrument):
        where = "in this order already" if item.order == order else f"still open in {item.order}"
        raise Refused(f"{instrument} is {where}.", "instrument")
    return instrument


def _agree_interval(actor: User, item: Item) -> None:
    """The register holds the interval that certificates take their due date from."""
    if item.has_its_owner and item.instrument.interval_months != item.interval_months:
        changes = {"interval_months": item.interval_months}
        audit.change(
            actor=actor, record=item.instrument, changes=changes, reason=f"As agreed in {item.order}."
        )


def _add_item(actor: User, order: Order, arrival: Arrival, capability: TypeCapability | None) -> None:
    instrument = _instrument(actor, order, arrival)
    interval = instrument.interval_months if arrival.interval_months is None else arrival.interval_months
    item = Item(
        order=order,
        instrument=instrument,
        booked_description=instrument.description,
        booked_asset_number=instrument.asset_number,
        return_by=order.return_by,
        condition=arrival.condition,
        accessories=arrival.accessories,
        accredited=offers_accreditation() if arrival.accredited is None else arrival.accredited,
        decision_rule=usual_rule(instrument) if arrival.decision_rule is None else arrival.decision_rule,
        interval_months=interval or None,
        former_interval_months=instrument.interval_months,
        may_adjust=arrival.may_adjust,
        capability=capability.summary if capability else "",
    )
    audit.create(actor=actor, record=item, action="booked in", parent=order)
    _agree_interval(actor, item)
    if arrival.photos:
        add_photos(actor=actor, item=item, photos=arrival.photos)
    take_in_open_calibrations(actor, item)
    take_in_finished_work(actor, item)


def _checked(arrivals: Sequence[Arrival], booked: int = 0) -> list[tuple[Arrival, TypeCapability | None]]:
    """Before the transaction, which should not wait for capability checks."""
    if not arrivals:
        raise Refused("Add at least one instrument.", "instruments")
    if booked + len(arrivals) > MOST_ITEMS:
        raise Refused(f"An order holds up to {MOST_ITEMS} items.", "instruments")
    kinds = {arrival.maker_and_model for arrival in arrivals}
    capabilities = {kind: capability_today(*kind) for kind in kinds}
    return [(arrival, capabilities[arrival.maker_and_model]) for arrival in arrivals]


def _add_items(actor: User, order: Order, checked: Sequence[tuple[Arrival, TypeCapability | None]]) -> None:
    errors = {}
    for number, (arrival, capability) in enumerate(checked):
        try:
            with transaction.atomic():
                _add_item(actor, order, arrival, capability)
        except Refused as refusal:
            errors[f"instruments.{number}.{refusal.field}".rstrip(".")] = refusal.message
    if errors:
        raise Refused(errors)


def _answer_request(actor: User, request: CalibrationRequest, order: Order) -> None:
    request = audit.lock(request)
    if request.customer_id != order.customer_id:
        raise Refused(f"{request} is not from {order.customer}.", "request")
    if not request.is_open:
        raise Refused(f"{request} is no longer open.", "request")
    audit.change(actor=actor, record=request, changes={"order": order}, action="booked in", parent=order)


def book_in(
    *,
    actor: User,
    arrivals: Sequence[Arrival],
    request: CalibrationRequest | None = None,
    new_customer: NewCustomer | None = None,
    **details: object,
) -> Order:
    """`details` are the order's fields. Either all arrivals are booked in, or none is."""
    require(actor, METROLOGY)
    checked = _checked(arrivals)
    with transaction.atomic():
        if new_customer:
            details["customer"] = create_customer_in_passing(actor=actor, **asdict(new_customer))
        order = audit.create(actor=actor, record=Order(booked_by=actor, **details), action="booked in")
        _add_items(actor, order, checked)
        if request:
            _answer_request(actor, request, order)
    return order


def add_to_order(*, actor: User, order: Order, arrivals: Sequence[Arrival]) -> Order:
    require(actor, METROLOGY)
    checked = _checked(arrivals, order.items.count())
    with transaction.atomic():
        order = audit.lock(order)
        if not order.items.filter(closed_on=None).exists():
            raise Refused(f"{order} is complete. Book these in as a new order.")
        _add_items(actor, order, checked)
    return order


@transaction.atomic
def change_order(
    *, actor: User, order: Order, reason: str, version: int | None = None, **changes: object
) -> Order:
    """Its reference and date of receipt reach the calibrations that are still open."""
    require(actor, METROLOGY)
    if "customer" in changes:
        raise Refused(
            "An order stays with its customer. Take its items off, and book them in again.", "customer"
        )
    order = audit.lock(order)
    before = [(item, terms_of(item)) for item in lock_items_of(order)]
    if not before:
        raise Refused(f"{order} is complete, so it can no longer be changed.")
    order = audit.change(actor=actor, record=order, changes=changes, version=version, reason=reason)
    if order.dispatches.filter(dispatched_on__lt=order.received_on).exists():
        raise Refused("This is after a dispatch of the order.", "received_on")
    for item, terms in before:
        if item.return_by != order.return_by:
            change_item(actor, item, "changed", reason, return_by=order.return_by)
        pass_on_changes(actor, current(item), terms)
    return order


@transaction.atomic
def change_agreement(
    *, actor: User, item: Item, reason: str, version: int | None = None, **changes: object
) -> Item:
    """It reaches the calibrations that are still open. An issued certificate needs an amendment."""
    require(actor, METROLOGY)
    before = lock_open(item)
    audit.change(
        actor=actor, record=before, changes=changes, version=version, reason=reason, parent=before.order
    )
    item = current(item)
    if item.interval_months != before.interval_months:
        _agree_interval(actor, item)
    pass_on_changes(actor, item, terms_of(before))
    return item
