from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from labcal.accounts.countries import is_country
from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.certificates.columns import CERTIFICATES
from labcal.certificates.selectors import certificates_for
from labcal.common.access import ADMIN, CUSTOMER, MANAGER, STAFF, allow, holds
from labcal.common.search import matching
from labcal.dashboard.first_steps import first_steps
from labcal.dashboard.panels import Panel, panels_of
from labcal.equipment import columns as register
from labcal.equipment.models import Instrument
from labcal.equipment.selectors import standards, with_status
from labcal.orders.columns import ORDERS
from labcal.orders.selectors import orders_for, with_own_number, with_progress


@allow(STAFF, CUSTOMER)
def home(request: SignedIn) -> HttpResponse:
    user, laboratory = request.user, Laboratory.current()
    actions = [("New calibration", reverse("bench:start"))] if user.is_technician else []
    if user.customer_id:
        actions = [("Ask for a calibration", reverse("orders:new_request"))]
    page = {
        "title": user.customer or "Dashboard",
        "laboratory": laboratory,
        "actions": actions,
        "panels": panels_of(user),
        "steps": first_steps(user),
        "lacks_address": (
            holds(user, MANAGER, ADMIN) and not (laboratory.public_address or laboratory.is_sample)
        ),
        "lacks_country": holds(user, MANAGER, ADMIN) and not is_country(laboratory.country),
    }
    return render(request, "dashboard/home.html", page)


@allow(STAFF)
def search(request: SignedIn) -> HttpResponse:
    """One match opens at once."""
    text = request.GET.get("q", "").replace("\0", "").strip()
    if numbered := with_own_number(text):
        return redirect(numbered)
    items, marks = (
        Instrument.objects.exclude(customer=None).select_related("customer"),
        (
            "serial",
            "asset_number",
        ),
    )
    places = [
        (
            "Instruments",
            with_status(matching(items, marks, text)),
            register.INSTRUMENTS,
            "equipment:instruments",
        ),
        (
            "Standards",
            with_status(matching(standards(), marks, text)),
            register.STANDARDS,
            "equipment:standards",
        ),
        (
            "Certificates",
            matching(certificates_for(request.user), ["number"], text),
            CERTIFICATES,
            "certificates:list",
        ),
        (
            "Orders",
            with_progress(matching(orders_for(request.user), ["reference"], text)),
            ORDERS,
            "orders:orders",
        ),
    ]
    panels = [
        Panel(title, records, columns, f"{reverse(route)}?{urlencode({'q': text})}")
        for title, records, columns, route in places
    ]
    theirs = with_status(matching(standards(), ["standard_certificates__number"], text).distinct())
    panels.append(
        Panel("Standards with such a certificate", theirs, register.STANDARDS, reverse("equipment:standards"))
    )
    matches = {row for panel in panels for row in panel.rows}
    if len(matches) == 1:
        return redirect(matches.pop())
    intro = "" if matches else "Nothing has this number or reference."
    return render(
        request, "dashboard/panels.html", {"title": f"Search: {text}", "intro": intro, "panels": panels}
    )
