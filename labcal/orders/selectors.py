"""Orders and their parts, for whoever may see them. A customer reaches only their own."""

from typing import TypeVar

from django.db.models import Case, Exists, F, Model, OuterRef, Prefetch, Q, QuerySet, Value, When
from django.utils import timezone

from labcal.accounts.models import User
from labcal.calibrations.models import OPEN_STATES, State
from labcal.certificates.models import Status
from labcal.common.access import CUSTOMER, STAFF, holds
from labcal.equipment.models import Instrument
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


def _own(records: QuerySet[M], user: User, customer: str) -> QuerySet[M]:
    """`customer` is the path from a record to its owner."""
    if holds(user, STAFF):
        return records
    return records.filter(**{customer: user.customer_id}) if holds(user, CUSTOMER) else records.none()


def _state() -> Case:
    """The first that holds. It is never stored, so it cannot fall behind a calibration or a certificate."""
    links = ItemCalibration.objects.filter(item=OuterRef("pk"))
    from_elsewhere = Exists(OutsideCertificate.objects.filter(item=OuterRef("pk"), withdrawn=False))
    conditions = (
        (Q(dispatch__isnull=False), ItemState.DISPATCHED),
        (Q(closed_on__isnull=False), ItemState.REMOVED),
        (~Q(return_reason=""), ItemState.UNCALIBRATED),
        (Exists(Question.objects.filter(item=OuterRef("pk"), answered_at=None)), ItemState.ON_HOLD),
        (Exists(links.filter(calibration__state__in=OPEN_STATES)), ItemState.IN_PROGRESS),
        (~Q(subcontractor="") & ~Q(from_elsewhere), ItemState.SUBCONTRACTED),
        (from_elsewhere, ItemState.READY),
        (Exists(links.filter(calibration__certificate__status=Status.VALID)), ItemState.READY),
        (Exists(links.filter(calibration__state=State.REJECTED)), ItemState.UNCALIBRATED),
    )
    cases = (When(condition, then=Value(state.value)) for condition, state in conditions)
    return Case(*cases, default=Value(ItemState.RECEIVED.value))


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
    return chosen.order_by(F("order__return_by").asc(nulls_last=True), "id")


def open_items() -> QuerySet[Item]:
    return items().filter(closed_on=None)


def open_item_of(instrument: Instrument) -> Item | None:
    return open_items().filter(instrument=instrument).first()


def in_state(chosen: QuerySet[Item], *states: str) -> QuerySet[Item]:
    return chosen.filter(Q(("state__in", states)))


def late(chosen: QuerySet[Item]) -> QuerySet[Item]:
    return chosen.filter(closed_on=None, order__return_by__lt=timezone.localdate())


def completed_items() -> QuerySet[Item]:
    """Those that were dispatched, the latest first."""
    return with_outcomes(items().filter(dispatch__isnull=False)).order_by("-closed_on", "-id")


def items_for(user: User) -> QuerySet[Item]:
    return _own(items(), user, "order__customer")


def orders_for(user: User) -> QuerySet[Order]:
    return _own(Order.objects.select_related("customer"), user, "customer")


def with_progress(orders: QuerySet[Order]) -> QuerySet[Order]:
    """For lists, which count each order's items by state."""
    return orders.prefetch_related(Prefetch("items", items().select_related(None).only("order", "closed_on")))


def unfinished(orders: QuerySet[Order]) -> QuerySet[Order]:
    return orders.filter(pk__in=Item.objects.filter(closed_on=None).values("order"))


def dispatches_for(user: User) -> QuerySet[Dispatch]:
    return _own(Dispatch.objects.select_related("order__customer"), user, "order__customer")


def photos_for(user: User) -> QuerySet[Photo]:
    return _own(Photo.objects.all(), user, "item__order__customer")


def questions_for(user: User) -> QuerySet[Question]:
    return _own(
        Question.objects.select_related("item__order", "item__instrument"), user, "item__order__customer"
    )


def awaiting_an_answer(questions: QuerySet[Question]) -> QuerySet[Question]:
    return questions.filter(answered_at=None, item__closed_on=None, item__return_reason="")


def outside_certificates_for(user: User) -> QuerySet[OutsideCertificate]:
    """A withdrawn one may have been another customer's, so only staff still reach it."""
    certificates = _own(OutsideCertificate.objects.all(), user, "customer")
    return certificates if holds(user, STAFF) else certificates.filter(withdrawn=False)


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
