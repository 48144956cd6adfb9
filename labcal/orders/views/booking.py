"""Booking in, on one page."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from django.conf import settings
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.common.access import METROLOGY, allow
from labcal.common.errors import Refused
from labcal.common.forms import PageForm
from labcal.methods.accreditation import offers_accreditation
from labcal.orders import photos, selectors
from labcal.orders.booking_forms import BookingForm, ServiceForm, arrival_from, take_service
from labcal.orders.booking_rows import Row, RowFactory, posted_customer, type_with_id
from labcal.orders.models import Order
from labcal.orders.services import booking


def _show_refusal(refusal: Refused, form: ServiceForm, rows: list[Row]) -> None:
    """Each cause at its field, which for `instruments.3.serial` is in the fourth row."""
    for path, message in refusal.errors.items():
        target: PageForm = form
        name = path
        if in_a_row := re.fullmatch(r"instruments\.([0-9]+)\.?(.*)", path):
            target = rows[int(in_a_row[1])].form
            name = in_a_row[2]
        is_shown = name in target.fields and not target[name].is_hidden
        target.add_error(name if is_shown else None, message)


def _booked(form: ServiceForm, rows: list[Row], service: Callable[..., Order]) -> Order | None:
    """The order, or None if it was refused. The forms then hold the errors."""
    validity = [checked.is_valid() for checked in (form, *(row.form for row in rows))]
    if not all(validity):
        return None
    details = dict(form.cleaned_data)
    for_all = take_service(details)
    try:
        arrivals = []
        for row in rows:
            arrival = arrival_from(row.form.cleaned_data, for_all)
            arrivals.append(replace(arrival, photos=[*row.held_pictures(), *arrival.photos]))
        order = service(arrivals=arrivals, **details)
    except Refused as refusal:
        _show_refusal(refusal, form, rows)
        return None
    for row in rows:
        for upload in row.held:
            upload.delete()
    return order


def _page(
    request: SignedIn,
    form: ServiceForm,
    factory: RowFactory,
    rows: list[Row],
    service: Callable[..., Order],
    **words: object,
) -> HttpResponse:
    unread = ""
    if request.method == "POST":
        rows = factory.posted()
        unread = request.POST.get("scan", "").replace("\0", "").strip()
        if not unread and (order := _booked(form, rows, service)):
            messages.success(request, "Booked in. Print the receipt and the job tags.")
            return redirect(order)
        for row in rows:
            row.form.is_valid()
            row.hold_photos()
    has_errors = any(checked.errors for checked in (form, *(row.form for row in rows)))
    if unread:  # nothing is booked in that the person has not seen recognised
        try:
            rows += factory.of_text(unread)
        except Refused as refusal:
            messages.error(request, refusal.message)
        else:
            unread = ""
            messages.info(request, "More items were added to the list. Look at them, and book in.")
    context = {
        "form": form,
        "rows": rows,
        "unread": unread,
        "has_errors": has_errors,
        "offers_accreditation": offers_accreditation(),
        "limits": photos.LIMITS,
        "most_bytes": settings.MOST_REQUEST_BYTES,
        "most_files": settings.DATA_UPLOAD_MAX_NUMBER_FILES,
    }
    return render(request, "orders/book_in.html", context | words)


@allow(METROLOGY)
def book_in(request: SignedIn) -> HttpResponse:
    """`request` in the query starts it from a customer's request."""
    initial: dict[str, object] = {"customer": request.GET.get("customer")}
    factory = RowFactory(request, posted_customer(request))
    rows = []
    if request.method != "POST" and (asked := request.GET.get("request", "")).isdecimal():
        asked_for = get_object_or_404(selectors.requests_for(request.user), pk=asked)
        initial = {
            "request": asked_for.pk,
            "customer": asked_for.customer_id,
            "reference": asked_for.reference,
            "return_by": asked_for.wanted_by,
            "note": asked_for.note,
        }
        rows = factory.of_instruments(asked_for.own_instruments)
    form = BookingForm(request.POST or None, user=request.user, initial=initial)
    return _page(request, form, factory, rows, partial(booking.book_in, actor=request.user), title="Book in")


@allow(METROLOGY)
def add_items(request: SignedIn, pk: int) -> HttpResponse:
    order = get_object_or_404(Order, pk=pk)
    form = ServiceForm(request.POST or None, user=request.user)
    service = partial(booking.add_to_order, actor=request.user, order=order)
    return _page(
        request, form, RowFactory(request, order.customer), [], service, title=f"Add to {order}", order=order
    )


@allow(METROLOGY)
@require_POST
def rows(request: SignedIn) -> HttpResponse:
    """Those for what was just scanned or pasted. The page adds them without loading again."""
    factory = RowFactory(request, posted_customer(request))
    try:
        added = factory.of_text(request.POST.get("scan", "").replace("\0", ""))
    except Refused as refusal:
        return HttpResponse(refusal.message, "text/plain; charset=utf-8", status=400)
    context = {"rows": added, "customer": factory.customer, "offers_accreditation": offers_accreditation()}
    return render(request, "orders/booking_rows.html", context)


@allow(METROLOGY)
def type_summary(request: SignedIn) -> HttpResponse:
    chosen = type_with_id(request.GET.get("type"))
    capability = booking.capability_today(chosen.maker, chosen.model) if chosen else None
    return render(request, "orders/capability_summary.html", {"capability": capability})
