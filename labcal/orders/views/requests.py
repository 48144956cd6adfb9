from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import urlencode

from labcal.accounts.http import SignedIn
from labcal.common.access import CUSTOMER, METROLOGY, allow, holds
from labcal.common.forms import ReasonForm, form_page
from labcal.common.lists import chosen_ids, list_page
from labcal.equipment.models import Instrument
from labcal.equipment.selectors import SOON
from labcal.orders import columns, selectors
from labcal.orders.filters import RequestFilter
from labcal.orders.forms import RequestForm
from labcal.orders.services import requests
from labcal.orders.services.booking import MOST_ITEMS


@allow(METROLOGY, CUSTOMER)
def all_requests(request: SignedIn) -> HttpResponse:
    is_customer = holds(request.user, CUSTOMER)
    return list_page(
        request,
        selectors.requests_for(request.user),
        columns.without_customer(columns.REQUESTS) if is_customer else columns.REQUESTS,
        title="Requests for calibration",
        empty="None yet. A customer asks for a calibration in the portal.",
        filters=RequestFilter,
        actions=[("Ask for a calibration", reverse("orders:new_request"))] if is_customer else [],
        template="orders/order_list.html",
    )


def _ticked_and_offered(request: SignedIn) -> tuple[list[int], list[int]]:
    """Those that were chosen in the list of instruments, or else those that fall due."""
    texts = request.GET.getlist("instrument")
    chosen = [int(text) for text in texts if text.isdecimal() and len(text) < 18]
    if chosen:
        return chosen, chosen
    with_the_customer = Instrument.objects.filter(customer=request.user.customer_id).exclude(
        pk__in=selectors.open_items().values("instrument")
    )
    due = with_the_customer.filter(due_on__lte=timezone.localdate() + SOON).order_by("due_on")
    ticked = list(due.values_list("pk", flat=True)[:MOST_ITEMS])
    return ticked, [*ticked, *with_the_customer.values_list("pk", flat=True)[:MOST_ITEMS]]


@allow(CUSTOMER)
def new(request: SignedIn) -> HttpResponse:
    """The list of instruments posts its ticked rows here, which only starts the form."""
    if "from-list" in request.GET:
        return redirect(f"{request.path}?{urlencode({'instrument': chosen_ids(request)}, doseq=True)}")
    ticked, offered = _ticked_and_offered(request)
    intro = "The laboratory promises a date when it books the instruments in."
    if len(offered) >= MOST_ITEMS:
        intro += " This list is shortened. To ask for another, tick it on the page of your instruments."
    return form_page(
        request,
        RequestForm,
        partial(requests.request_calibration, actor=request.user),
        title="Ask for a calibration",
        intro=intro,
        submit="Send the request",
        done="The laboratory has your request.",
        back=reverse("orders:requests"),
        asker=request.user,
        offered=offered,
        initial={"instruments": ticked},
    )


@allow(METROLOGY, CUSTOMER)
def show(request: SignedIn, pk: int) -> HttpResponse:
    asked = get_object_or_404(selectors.requests_for(request.user), pk=pk)
    return render(request, "orders/request.html", {"title": str(asked), "asked": asked})


@allow(METROLOGY, CUSTOMER)
def close(request: SignedIn, pk: int) -> HttpResponse:
    asked = get_object_or_404(selectors.requests_for(request.user), pk=pk)
    verb = "Take back" if request.user.customer_id else "Decline"
    return form_page(
        request,
        ReasonForm,
        partial(requests.close_request, actor=request.user, request=asked),
        title=f"{verb} request {asked.pk}",
        intro="Both the customer and the laboratory see the reason.",
        submit=verb,
        done="The request is closed.",
        back=asked.get_absolute_url(),
    )
