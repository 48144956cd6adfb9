"""The menu, by role."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from labcal.common.access import ADMIN, CUSTOMER, MANAGER, METROLOGY, STAFF, Roles, holds

MENU: dict[str, list[tuple[str, str, Roles]]] = {
    "Your account": [
        ("Overview", "dashboard:home", CUSTOMER),
        ("Orders", "orders:orders", CUSTOMER),
        ("Instruments", "portal:instruments", CUSTOMER),
        ("Certificates", "certificates:list", CUSTOMER),
    ],
    "Work": [
        ("Dashboard", "dashboard:home", STAFF),
        ("Book in", "orders:book_in", METROLOGY),
        ("Work board", "orders:board", METROLOGY),
        ("Orders", "orders:orders", STAFF),
        ("Calibrations", "bench:sessions", METROLOGY),
        ("Review queue", "bench:queue", MANAGER),
        ("Certificates", "certificates:list", STAFF),
        ("Calculator", "budgets:calculator", STAFF),
    ],
    "Register": [
        ("Customers", "accounts:customers", STAFF),
        ("Instruments", "equipment:instruments", STAFF),
        ("Standards", "equipment:standards", STAFF),
        ("Instrument types", "types:types", STAFF),
        ("Transfer chain", "equipment:transfers", METROLOGY),
        ("Import", "onboarding:spreadsheet", MANAGER),
    ],
    "Quality": [
        ("Procedures", "methods:procedures", METROLOGY),
        ("Saved test points", "bench:point_lists", METROLOGY),
        ("Accredited scope", "methods:scope", METROLOGY),
        ("Nonconformities", "quality:nonconformities", MANAGER),
        ("Performance", "planning:performance", MANAGER),
        ("Software validation", "budgets:validation", MANAGER),
        ("Audit trail", "audit:trail", MANAGER | ADMIN),
    ],
    "Set-up": [
        ("Laboratory", "accounts:laboratory", MANAGER | ADMIN),
        ("People", "accounts:users", MANAGER | ADMIN),
        ("Certificate layouts", "certificates:layouts", MANAGER),
        ("Certificate wording", "certificates:languages", MANAGER),
        ("Signing key", "certificates:settings", ADMIN),
        ("Background jobs", "jobs:jobs", MANAGER | ADMIN),
    ],
}


def navigation(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    if user is None or not user.is_authenticated:
        return {}
    menu = {
        group: [(label, reverse(name)) for label, name, roles in entries if holds(user, roles)]
        for group, entries in MENU.items()
    }
    above = [
        href for links in menu.values() for _, href in links if href != "/" and request.path.startswith(href)
    ]
    return {
        "menu": [(group, links) for group, links in menu.items() if links],
        "menu_current": max(above, key=len, default=request.path),
    }
