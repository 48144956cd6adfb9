from functools import wraps

from django.http import HttpResponseBase
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import EVERY_ROLE, METROLOGY, STAFF, require
from labcal.common.api.bodies import validated
from labcal.common.api.schema import body_of
from labcal.common.api.views import (
    ApiView,
    Handler,
    detail_handler,
    documented,
    download_handler,
    endpoint,
    list_handler,
    update_handler,
)
from labcal.common.errors import Refused
from labcal.orders import forms, papers, selectors
from labcal.orders.api.serializers import DISPATCH, IDS, OrderSerializer, WholeOrderSerializer
from labcal.orders.booking_forms import (
    KnownArrivalForm,
    NewArrivalForm,
    OrderForm,
    Service,
    ServiceForm,
    arrival_from,
    take_service,
)
from labcal.orders.filters import OrderFilter
from labcal.orders.services import booking, dispatching
from labcal.orders.services.booking import MOST_ITEMS, Arrival
from procedures.gum import RequestError, checks

ARRIVALS = {
    "type": "array",
    "description": "Each is an instrument's id, or an object for a known instrument or for a new one.",
    "items": {"anyOf": [{"type": "integer"}, body_of(KnownArrivalForm), body_of(NewArrivalForm)]},
}


def only_in_the_laboratory(handler: Handler) -> Handler:
    """For a route that more roles may read. It refuses before a form could tell them which ids exist."""

    @wraps(handler)
    def guarded(view: ApiView, request: Request, **arguments: int) -> HttpResponseBase:
        require(view.actor, METROLOGY)
        return handler(view, request, **arguments)

    return guarded


def _arrival(number: int, entry: object, for_all: Service) -> Arrival:
    stated = entry if isinstance(entry, dict) else {"instrument": entry}
    try:
        own = validated(KnownArrivalForm if "instrument" in stated else NewArrivalForm, stated)
    except (Refused, RequestError) as error:
        raise Refused(error.message, f"instruments.{number}.{error.field}".rstrip(".")) from error
    return arrival_from(own, for_all)


def _arrivals(entries: object, for_all: Service) -> list[Arrival]:
    if not isinstance(entries, list) or len(entries) > MOST_ITEMS:
        raise Refused(f"Must be a list of up to {MOST_ITEMS}.", "instruments")
    return [_arrival(number, entry, for_all) for number, entry in enumerate(entries)]


@documented(OrderForm, WholeOrderSerializer, "Book in", status=201, instruments=ARRIVALS)
def book_in(view: ApiView, request: Request) -> Response:
    given = dict(checks.mapping(request.data, ""))
    entries = given.pop("instruments", [])
    details = validated(OrderForm, given)
    arrivals = _arrivals(entries, take_service(details))
    order = booking.book_in(actor=view.actor, arrivals=arrivals, **details)
    return view.respond(WholeOrderSerializer, order, 201)


@documented(ServiceForm, WholeOrderSerializer, "Add items", instruments=ARRIVALS)
def add_items(view: ApiView, request: Request, pk: int) -> Response:
    order = view.get_object()
    given = dict(checks.mapping(request.data, ""))
    entries = given.pop("instruments", [])
    arrivals = _arrivals(entries, take_service(validated(ServiceForm, given)))
    order = booking.add_to_order(actor=view.actor, order=order, arrivals=arrivals)
    return view.respond(WholeOrderSerializer, order)


@documented(
    forms.DispatchForm,
    DISPATCH,
    "Dispatch these instruments, or all that are finished",
    status=201,
    instruments=IDS,
)
def dispatch(view: ApiView, request: Request, pk: int) -> Response:
    order = view.get_object()
    details = validated(forms.DispatchForm, request.data, order=order)
    if "instruments" not in request.data:
        del details["instruments"]
    return view.respond(DISPATCH, dispatching.dispatch(actor=view.actor, order=order, **details), 201)


urlpatterns = [
    endpoint(
        "orders/",
        "orders",
        EVERY_ROLE,
        lambda user: selectors.with_progress(selectors.orders_for(user)),
        filters=OrderFilter,
        slow=True,
        get=list_handler(OrderSerializer),
        post=only_in_the_laboratory(book_in),
    ),
    endpoint(
        "orders/<int:pk>/",
        "order",
        EVERY_ROLE,
        selectors.orders_for,
        get=detail_handler(WholeOrderSerializer),
        patch=only_in_the_laboratory(
            update_handler(booking.change_order, forms.OrderChangeForm, WholeOrderSerializer, on="order")
        ),
    ),
    endpoint(
        "orders/<int:pk>/items/", "add_items", METROLOGY, selectors.orders_for, slow=True, post=add_items
    ),
    endpoint(
        "orders/<int:pk>/receipt/",
        "receipt",
        EVERY_ROLE,
        selectors.orders_for,
        get=download_handler(papers.receipt, "The receipt, with the agreement"),
    ),
    endpoint(
        "orders/<int:pk>/tags/",
        "tags",
        STAFF,
        selectors.orders_for,
        get=download_handler(papers.tags, "The job tags of the items that are still here"),
    ),
    endpoint("orders/<int:pk>/dispatch/", "dispatch_order", METROLOGY, selectors.orders_for, post=dispatch),
    endpoint(
        "dispatches/<int:pk>/", "dispatch", EVERY_ROLE, selectors.dispatches_for, get=detail_handler(DISPATCH)
    ),
    endpoint(
        "dispatches/<int:pk>/pdf/",
        "delivery_note",
        EVERY_ROLE,
        selectors.dispatches_for,
        get=download_handler(papers.delivery_note_download, "The delivery note"),
    ),
    endpoint(
        "dispatches/<int:pk>/certificates/",
        "dispatch_certificates",
        EVERY_ROLE,
        selectors.dispatches_for,
        get=download_handler(papers.certificates_download, "The valid certificates of its items, as a ZIP"),
    ),
]
