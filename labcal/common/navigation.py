"""The menu, by role."""

from dataclasses import dataclass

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
    ],
    "Register": [
        ("Customers", "accounts:customers", STAFF),
        ("Instruments", "equipment:instruments", STAFF),
        ("Standards", "equipment:standards", STAFF),
        ("Instrument types", "types:types", STAFF),
    ],
    "Quality": [
        ("Nonconformities", "quality:nonconformities", MANAGER),
        ("Performance", "planning:performance", MANAGER),
        ("Procedures", "methods:procedures", METROLOGY),
        ("Accredited scope", "methods:scope", METROLOGY),
        ("Audit trail", "audit:trail", MANAGER | ADMIN),
        ("Software validation", "budgets:validation", MANAGER),
    ],
    "Tools": [
        ("Calculator", "budgets:calculator", STAFF),
        ("Saved test points", "bench:point_lists", METROLOGY),
        ("Transfer chain", "equipment:transfers", METROLOGY),
        ("Import", "onboarding:spreadsheet", MANAGER),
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
RARELY_USED = ("Quality", "Tools", "Set-up")  # these stay folded, unless the page is one of theirs


@dataclass(frozen=True)
class Group:
    title: str
    links: list[tuple[str, str]]  # each label with its address
    folds: bool
    is_current: bool


def navigation(request: HttpRequest) -> dict[str, object]:
    user = getattr(request, "user", None)
    if user is None or not user.is_authenticated:
        return {}
    menu = {
        title: [(label, reverse(name)) for label, name, roles in entries if holds(user, roles)]
        for title, entries in MENU.items()
    }
    addresses = [address for links in menu.values() for _, address in links]
    above = [address for address in addresses if address != "/" and request.path.startswith(address)]
    current = max(above, key=len, default=request.path)
    groups = [
        Group(title, links, title in RARELY_USED, any(address == current for _, address in links))
        for title, links in menu.items()
        if links
    ]
    return {"menu": groups, "menu_current": current}
