import time
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse
from django.utils import timezone

from labcal.accounts.models import Laboratory


class SignInPolicy:
    """Runs a request in the laboratory's time zone, and keeps a sign-in alive while it is used."""

    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path == "/healthz":
            return self.respond(request)
        minute = int(time.time() // 60)
        is_polling = "X-Background" in request.headers
        is_at_work = request.user.is_authenticated and not is_polling
        if is_at_work and request.session.get("seen") != minute:
            request.session["seen"] = minute  # a write each minute, not each request
        with timezone.override(Laboratory.current().time_zone):
            response = self.respond(request)
        response.headers.setdefault("Cache-Control", "private, no-cache")
        return response
