import logging
import secrets
import time
from collections.abc import Callable

from django.conf import settings
from django.core.signals import got_request_exception
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from labcal.common.rates import client_address, exceeds
from labcal.operations.chunked import most_bytes
from labcal.operations.logs import request_id
from labcal.operations.views import refusal

logger = logging.getLogger("labcal.requests")


@receiver(got_request_exception)
def log_failure(**_: object) -> None:
    logger.exception("The request failed")


class RequestLog:
    """One line a request. It names the route, not the path, since some paths hold a secret."""

    def __init__(self, respond: Callable[[HttpRequest], HttpResponse]) -> None:
        self.respond = respond

    def __call__(self, request: HttpRequest) -> HttpResponse:
        started = time.perf_counter()
        request_id.set(secrets.token_hex(6))
        response = self.respond(request)
        response["X-Request-ID"] = request_id.get()
        match = request.resolver_match
        if match and match.route != "healthz":
            took = 1000 * (time.perf_counter() - started)
            logger.info("%s /%s %s %.0f ms", request.method, match.route, response.status_code, took)
        return response


class SizeLimit(MiddlewareMixin):
    """Refuses by the stated length, before the body is read."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        limit = most_bytes(request.content_type or "")
        length = request.headers.get("Content-Length", "")
        if not length.isdecimal() or int(length[:18]) <= limit:
            return None
        return refusal(request, f"The request is larger than the limit of {limit // 2**20} MB.", 413)


class RateLimit(MiddlewareMixin):
    """Limits the requests for pages. The API has a limit of its own, for each token."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        if request.path.startswith(("/api/", "/healthz")):
            return None
        most = settings.REQUESTS_A_MINUTE["signed in" if request.user.is_authenticated else "anonymous"]
        if not exceeds(f"page {request.user.pk or client_address(request)}", most=most, seconds=60):
            return None
        response = refusal(request, f"That is more than {most} requests in a minute. Wait a little.", 429)
        response["Retry-After"] = "60"
        return response
