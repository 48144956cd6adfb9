"""The menu, by role."""

from dataclasses import dataclass
from typing import NamedTuple

from django.http import HttpRequest
from django.urls import reverse

from labcal.common.access import ADMIN, CUSTOMER, MANAGER, METROLOGY, STAFF, Roles, holds

# Each group's entries: the label, the route, and the roles that see it.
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
        ("Uncertainty calculator", "budgets:calculator", STAFF),
        ("Saved test points", "bench:point_lists", METROLOGY),
        ("Transfer chain", "equipment:transfers", METROLOGY),
        ("Import a spreadsheet", "onboarding:spreadsheet", MANAGER),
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


class Link(NamedTuple):
    label: str
    address: str


@dataclass(frozen=True)
class Group:
    title: str
    links: list[Link]
    folds: bool
    is_current: bool


def _current_address(path: str, addresses: list[str]) -> str:
    """The entry that the page lies under. Of /orders/ and /orders/new/, the longer one wins."""
    parents = [address for address in addresses if address != "/" and path.startswith(address)]
    return max(parents, key=len, default=path)


def navigation(request: HttpRequest) -> dict[str, object]:
    user = getattr(request, "user", None)
    if user is None or not user.is_authenticated:
        return {}

    links_by_title = {}
    for title, entries in MENU.items():
        links = [Link(label, reverse(route)) for label, route, roles in entries if holds(user, roles)]
        if links:
            links_by_title[title] = links

    addresses = [link.address for links in links_by_title.values() for link in links]
    current = _current_address(request.path, addresses)
    groups = []
    for title, links in links_by_title.items():
        is_current = any(link.address == current for link in links)
        groups.append(Group(title, links, folds=title in RARELY_USED, is_current=is_current))
    return {"menu": groups, "menu_current": current}
