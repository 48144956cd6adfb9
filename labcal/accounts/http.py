from django.http import HttpRequest

from labcal.accounts.models import User


class SignedIn(HttpRequest):
    """The type of a request that has passed `@allow`."""

    user: User
