"""Orders and their parts, for whoever may see them. A customer reaches only their own."""

from typing import TypeVar

from django.db.models import Case, Exists, F, Model, OuterRef, Prefetch, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Coalesce
from django.db.models.lookups import Exact
from django.utils import timezone

from labcal.accounts.models import User
from labcal.calibrations.models import OPEN_STATES, State
from labcal.certificates.models import Status
from labcal.common.access import CUSTOMER, STAFF, holds
from labcal.equipment.models import Instrument
from labcal.instrument_types.selectors import version_in_force
from labcal.orders import numbers
from labcal.orders.models import (
    CalibrationRequest,
    Dispatch,
    Item,
    ItemCalibration,
    ItemState,
    Order,
    OutsideCertificate,
    Photo,
    Question,
)

M = TypeVar("M", bound=Model)


def _own(records: QuerySet[M], user: User, customer: str, *conditions: Q | Exists) -> QuerySet[M]:
    """`customer` is the path from a record to its owner, who sees it only under the `conditions`."""
    if holds(user, STAFF):
        return records
    if holds(user, CUSTOMER):
        return records.filter(*conditions, **{customer: user.customer_id})
    return records.none()


def _by_calibrations() -> Subquery:
    """The state that an item's own calibrations give it, if any. Their names sort as they rank.

    It is one subquery with one value, since PostgreSQL may answer an EXISTS by reading every certificate.
    """
    state = Case(
        When(calibration__state__in=OPEN_STATES, then=Value(ItemState.IN_PROGRESS.value)),
        When(calibration__certificate__status=Status.VALID, then=Value(ItemState.READY.value)),
        When(calibration__state=State.REJECTED, then=Value(ItemState.UNCALIBRATED.value)),
    )
    links = ItemCalibration.objects.filter(item=OuterRef("pk")).annotate(gives=state)
    return Subquery(links.order_by(F("gives").asc(nulls_last=True)).values("gives")[:1])


def _state() -> Case:
    """The first that holds. It is never stored, so it cannot fall behind a calibration or a certificate."""
    was_sent_away = ~Q(subcontractor="")
    is_back = Exists(OutsideCertificate.objects.filter(item=OuterRef("pk"), withdrawn=False))
    conditions = (
        (Q(dispatch__isnull=False), ItemState.DISPATCHED),
        (Q(closed_on__isnull=False), ItemState.REMOVED),
        (~Q(return_reason=""), ItemState.UNCALIBRATED),
        (Exists(Question.objects.filter(item=OuterRef("pk"), answered_at=None)), ItemState.ON_HOLD),
        (was_sent_away & ~Q(is_back), ItemState.SUBCONTRACTED),
        (was_sent_away & Q(Exact(_by_calibrations(), ItemState.IN_PROGRESS.value)), ItemState.IN_PROGRESS),
        (was_sent_away, ItemState.READY),
    )
    cases = (When(condition, then=Value(state.value)) for condition, state in conditions)
    return Case(*cases, default=Coalesce(_by_calibrations(), Value(ItemState.RECEIVED.value)))


def items() -> QuerySet[Item]:
    """Each with its `state`."""
    related = ("order__customer", "instrument", "technician", "dispatch")
    return Item.objects.select_related(*related).annotate(state=_state())  # type: ignore[no-redef]


def with_outcomes(chosen: QuerySet[Item]) -> QuerySet[Item]:
    """For items whose calibrations and certificates are shown."""
    links = ItemCalibration.objects.select_related("calibration__certificate")
    return chosen.prefetch_related(Prefetch("links", links), "outside_certificates")


def with_details(chosen: QuerySet[Item]) -> QuerySet[Item]:
    return chosen.prefetch_related("photos", "questions")


def by_promise(chosen: QuerySet[Item]) -> QuerySet[Item]:
    """The most urgent first."""
    return chosen.order_by(F("return_by").asc(nulls_last=True), "id")


def open_items() -> QuerySet[Item]:
    return items().filter(closed_on=None)


def open_item_of(instrument: Instrument) -> Item | None:
    return open_items().filter(instrument=instrument).first()


def in_state(chosen: QuerySet[Item], state: str) -> QuerySet[Item]:
    # A rare state is first narrowed cheaply, or that of every open item would be derived to fill one page.
    rejected = ItemCalibration.objects.filter(calibration__state=State.REJECTED).values("item")
    needed: dict[str, Q] = {
        ItemState.SUBCONTRACTED: ~Q(subcontractor=""),
        ItemState.UNCALIBRATED: ~Q(return_reason="") | Q(pk__in=rejected),
    }
    # By leaving out the others, since PostgreSQL expects almost no match of an equality, and then joins slowly.
    others = [other for other in ItemState.values if other != state]
    return chosen.filter(needed.get(state, Q())).exclude(Q(("state__in", others)))


def late(chosen: QuerySet[Item]) -> QuerySet[Item]:
    return chosen.filter(closed_on=None, return_by__lt=timezone.localdate())


def completed_items() -> QuerySet[Item]:
    """Those that were dispatched, the latest first."""
    return with_outcomes(items().filter(dispatch__isnull=False)).order_by("-closed_on", "-id")


def items_for(user: User) -> QuerySet[Item]:
    """One that was taken off its order may have been another customer's, so only staff still reach it."""
    return _own(items(), user, "order__customer", Q(removal_reason=""))


def orders_for(user: User) -> QuerySet[Order]:
    has_items = Exists(Item.objects.filter(order=OuterRef("pk"), removal_reason=""))
    return _own(Order.objects.select_related("customer"), user, "customer", has_items)


def with_progress(orders: QuerySet[Order]) -> QuerySet[Order]:
    """For lists, which count each order's items by state."""
    with_states = items().select_related(None).only("order", "return_by", "closed_on")
    # As a plain list, since the related manager would build a query for every order.
    return orders.prefetch_related(Prefetch("items", with_states, to_attr="items_with_states"))  # type: ignore[no-redef]


def _has_an_open_item() -> Q:
    return Q(pk__in=Item.objects.filter(closed_on=None).values("order"))


def unfinished(orders: QuerySet[Order]) -> QuerySet[Order]:
    return orders.filter(_has_an_open_item())


def complete(orders: QuerySet[Order]) -> QuerySet[Order]:
    return orders.exclude(_has_an_open_item())


def dispatches_for(user: User) -> QuerySet[Dispatch]:
    return _own(Dispatch.objects.select_related("order__customer"), user, "order__customer")


def photos_for(user: User) -> QuerySet[Photo]:
    return _own(Photo.objects.all(), user, "item__order__customer", Q(item__removal_reason=""))


def questions_for(user: User) -> QuerySet[Question]:
    return _own(
        Question.objects.select_related("item__order", "item__instrument"),
        user,
        "item__order__customer",
        Q(item__removal_reason=""),
    )


def awaiting_an_answer(questions: QuerySet[Question]) -> QuerySet[Question]:
    return questions.filter(answered_at=None, item__closed_on=None, item__return_reason="")


def outside_certificates_for(user: User) -> QuerySet[OutsideCertificate]:
    """A withdrawn one may have been another customer's, so only staff still reach it."""
    return _own(OutsideCertificate.objects.all(), user, "customer", Q(withdrawn=False))


def requests_for(user: User) -> QuerySet[CalibrationRequest]:
    return _own(CalibrationRequest.objects.select_related("customer"), user, "customer")


def open_requests(requests: QuerySet[CalibrationRequest]) -> QuerySet[CalibrationRequest]:
    return requests.filter(order=None, closed_because="")


def technicians() -> QuerySet[User]:
    return User.objects.filter(is_technician=True, is_active=True)


def with_own_number(text: str) -> Item | Order | Dispatch | None:
    """What the barcode of a job tag, a receipt or a delivery note stands for."""
    for series, model in ((numbers.JOBS, Item), (numbers.ORDERS, Order), (numbers.DELIVERY_NOTES, Dispatch)):
        # Only as it is printed: DN1 may as well be a serial number.
        if (pk := series.read(text)) and series.text(pk) == text.upper():
            return model.objects.filter(pk=pk).first()
    return None


def usual_rule(instrument: Instrument) -> str:
    """The customer's agreed one, or that of their last certificate for it, or else that of its type."""
    if instrument.customer and instrument.customer.decision_rule:
        return instrument.customer.decision_rule
    theirs = instrument.certificates.filter(customer=instrument.customer_id, status=Status.VALID)
    last = theirs.order_by("measured_on", "sequence").values_list("session__decision_rule", flat=True).last()
    version = version_in_force(instrument.maker, instrument.model)
    return last or (version.decision_rule if version else "")
