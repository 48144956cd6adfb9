import logging
import secrets
import time
from collections.abc import Callable
from typing import Any

from django.conf import settings
from django.core.signals import got_request_exception
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.deprecation import MiddlewareMixin

from labcal.operations.logs import request_id

logger = logging.getLogger("labcal.requests")


@receiver(got_request_exception)
def log_failure(**_: Any) -> None:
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
        if (match := request.resolver_match) and match.route != "healthz":
            took = 1000 * (time.perf_counter() - started)
            logger.info("%s /%s %s %.0f ms", request.method, match.route, response.status_code, took)
        return response


class SizeLimit(MiddlewareMixin):
    """Refuses by the stated length, before the body is read."""

    def process_request(self, request: HttpRequest) -> HttpResponse | None:
        upload = request.content_type == "multipart/form-data"
        limit = settings.MOST_REQUEST_BYTES if upload else settings.DATA_UPLOAD_MAX_MEMORY_SIZE
        length = request.headers.get("Content-Length", "")
        if not length.isdecimal() or int(length[:18]) <= limit:
            return None
        message = f"The request is larger than the limit of {limit // 2**20} MB."
        if request.path.startswith("/api/"):
            return JsonResponse({"error": {"field": "", "message": message}}, status=413)
        return HttpResponse(message, "text/plain", status=413)
