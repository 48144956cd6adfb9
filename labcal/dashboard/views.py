from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode

from labcal.accounts.countries import is_country
from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.certificates.columns import CERTIFICATES
from labcal.certificates.selectors import certificates_for
from labcal.common.access import ADMIN, CUSTOMER, MANAGER, METROLOGY, STAFF, TECHNICIAN, allow, holds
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
    user = request.user
    laboratory = Laboratory.current()
    offered = [
        ("Book in", "orders:book_in", METROLOGY),
        ("New calibration", "bench:start", TECHNICIAN),
        ("Ask for a calibration", "orders:new_request", CUSTOMER),
    ]
    actions = [(label, reverse(route)) for label, route, roles in offered if holds(user, roles)]
    page = {
        "title": user.customer or "Dashboard",
        "laboratory": laboratory,
        "actions": actions,
        "panels": panels_of(user),
        "steps": [(step, step.is_open_to(user)) for step in first_steps(user)],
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
    items = Instrument.objects.exclude(customer=None).select_related("customer")
    own_numbers = ("serial", "asset_number")
    by_certificate = matching(standards(), ["standard_certificates__number"], text).distinct()

    def filtered(route: str) -> str:
        return f"{reverse(route)}?{urlencode({'q': text})}"

    panels = [
        Panel(
            "Instruments",
            with_status(matching(items, own_numbers, text)),
            register.INSTRUMENTS,
            filtered("equipment:instruments"),
        ),
        Panel(
            "Standards",
            with_status(matching(standards(), own_numbers, text)),
            register.STANDARDS,
            filtered("equipment:standards"),
        ),
        Panel(
            "Certificates",
            matching(certificates_for(request.user), ["number"], text),
            CERTIFICATES,
            filtered("certificates:list"),
        ),
        Panel(
            "Orders",
            with_progress(matching(orders_for(request.user), ["reference"], text)),
            ORDERS,
            filtered("orders:orders"),
        ),
        Panel(
            "Standards with such a certificate",
            with_status(by_certificate),
            register.STANDARDS,
            reverse("equipment:standards"),
        ),
    ]
    matches = {row for panel in panels for row in panel.rows}
    if len(matches) == 1:
        return redirect(matches.pop())
    intro = "" if matches else "Nothing has this number or reference."
    return render(
        request, "dashboard/panels.html", {"title": f"Search: {text}", "intro": intro, "panels": panels}
    )
