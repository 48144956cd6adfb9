"""Roles, and the marks that open a view to them. A view without a mark is closed to everyone."""

from collections.abc import Callable
from enum import StrEnum
from typing import TypeVar

from django.contrib.auth.base_user import AbstractBaseUser
from django.contrib.auth.models import AnonymousUser
from django.core.exceptions import PermissionDenied

View = TypeVar("View", bound=Callable[..., object])
Visitor = AbstractBaseUser | AnonymousUser


class Role(StrEnum):
    TECHNICIAN = "technician"
    MANAGER = "quality manager"
    ADMIN = "administrator"
    CUSTOMER = "customer"


Roles = frozenset[Role]
TECHNICIAN: Roles = frozenset({Role.TECHNICIAN})
MANAGER: Roles = frozenset({Role.MANAGER})
ADMIN: Roles = frozenset({Role.ADMIN})
CUSTOMER: Roles = frozenset({Role.CUSTOMER})
METROLOGY: Roles = TECHNICIAN | MANAGER
STAFF: Roles = METROLOGY | ADMIN
EVERY_ROLE: Roles = STAFF | CUSTOMER


def holds(user: Visitor, *roles: Roles) -> bool:
    held: Roles = getattr(user, "roles", frozenset())  # a visitor who is not signed in has none
    return user.is_active and not held.isdisjoint(frozenset().union(*roles))


def require(user: Visitor, *roles: Roles) -> None:
    if not holds(user, *roles):
        raise PermissionDenied(f"This needs the role of {' or '.join(sorted(frozenset().union(*roles)))}.")


def allow(*roles: Roles) -> Callable[[View], View]:
    def mark(view: View) -> View:
        view.roles = frozenset().union(*roles)  # type: ignore[attr-defined]
        return view

    return mark


def public(view: View) -> View:
    """For views that anyone may reach, and API views, which check their own token."""
    view.is_public = True  # type: ignore[attr-defined]
    return view
