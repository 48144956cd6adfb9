"""An order's pages and papers, for staff and for its customer."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.common.access import CUSTOMER, METROLOGY, STAFF, allow, holds
from labcal.common.forms import form_page
from labcal.common.lists import list_page
from labcal.orders import columns, forms, mail, papers, selectors
from labcal.orders.filters import OrderFilter
from labcal.orders.models import FINISHED, Dispatch, Order
from labcal.orders.services import booking, dispatching


def _own(request: SignedIn, pk: int) -> Order:
    return get_object_or_404(selectors.with_progress(selectors.orders_for(request.user)), pk=pk)


def _own_dispatch(request: SignedIn, pk: int) -> Dispatch:
    return get_object_or_404(selectors.dispatches_for(request.user), pk=pk)


@allow(STAFF, CUSTOMER)
def orders(request: SignedIn) -> HttpResponse:
    is_customer = holds(request.user, CUSTOMER)
    actions = [("Book in", reverse("orders:book_in"))] if holds(request.user, METROLOGY) else []
    listed = selectors.with_progress(selectors.orders_for(request.user))
    if is_customer:
        actions = [("Ask for a calibration", reverse("orders:new_request"))]
        listed = listed.select_related(None)  # their list has no column for the customer
    return list_page(
        request,
        listed,
        columns.without_customer(columns.ORDERS) if is_customer else columns.ORDERS,
        title="Your orders" if is_customer else "Orders",
        empty="No orders yet. Each appears here once its instruments are booked in.",
        filters=OrderFilter,
        actions=actions,
        template="orders/order_list.html",
    )


@allow(STAFF, CUSTOMER)
def order(request: SignedIn, pk: int) -> HttpResponse:
    shown = _own(request, pk)
    items = list(selectors.with_outcomes(selectors.items_for(request.user).filter(order=shown)))
    standing = columns.standing(shown)
    context = {
        "title": f"Order {shown}",
        "order": shown,
        "standing": standing,
        "tone": columns.TONES[standing],
        "items": items,
        "questions": selectors.awaiting_an_answer(selectors.questions_for(request.user)).filter(
            item__order=shown
        ),
        "may_change": holds(request.user, METROLOGY) and any(item.closed_on is None for item in items),
        "has_finished": any(item.state in FINISHED for item in items),
        "dispatches": [
            (sent, any(item.has_a_certificate for item in items if item.dispatch_id == sent.pk))
            for sent in shown.dispatches.all()
        ],
    }
    return render(request, "orders/order.html", context)


@allow(METROLOGY)
def edit(request: SignedIn, pk: int) -> HttpResponse:
    changed = _own(request, pk)
    return form_page(
        request,
        forms.OrderChangeForm,
        partial(booking.change_order, actor=request.user, order=changed),
        title=f"Change order {changed}",
        intro="Calibrations that are still open take the new reference and date of receipt.",
        back=changed.get_absolute_url(),
        instance=changed,
    )


@allow(STAFF, CUSTOMER)
def receipt(request: SignedIn, pk: int) -> HttpResponse:
    return papers.receipt(_own(request, pk))


@allow(STAFF)
def tags(request: SignedIn, pk: int) -> HttpResponse:
    return papers.tags(_own(request, pk))


@allow(METROLOGY)
def dispatch(request: SignedIn, pk: int) -> HttpResponse:
    leaving = _own(request, pk)
    return form_page(
        request,
        forms.DispatchForm,
        partial(dispatching.dispatch, actor=request.user, order=leaving),
        title=f"Dispatch from order {leaving}",
        intro=f"Only finished items are listed. A dispatch cannot be undone. {mail.outlook(leaving.customer)}",
        submit="Dispatch",
        done="Dispatched. Print the delivery note.",
        back=leaving.get_absolute_url(),
        order=leaving,
        only_finished=request.method != "POST",
    )


@allow(STAFF, CUSTOMER)
def delivery_note(request: SignedIn, pk: int) -> HttpResponse:
    return papers.delivery_note_download(_own_dispatch(request, pk))


@allow(STAFF, CUSTOMER)
def certificates(request: SignedIn, pk: int) -> HttpResponse:
    return papers.certificates_download(_own_dispatch(request, pk))
