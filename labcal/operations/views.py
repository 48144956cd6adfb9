import tempfile

from django.conf import settings
from django.contrib.sessions.exceptions import SessionInterrupted
from django.core.exceptions import DisallowedHost
from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render
from django.template.loader import render_to_string

from labcal.common.access import public
from labcal.operations.logs import request_id

TITLES = {
    400: "Not understood",
    404: "Not found",
    413: "Too large",
    429: "Too many requests",
    500: "Something went wrong",
    507: "The disk is full",
}
PROBE = bytes(256 * 1024)  # more than a page's writes take
DISK_FULL = (
    "The server's disk is full or cannot be written, so nothing can be saved. What was saved before is safe."
    " Tell the administrator."
)


def _can_write() -> bool:
    try:
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=settings.DATA_DIR) as probe:
            probe.write(PROBE)
    except OSError:
        return False
    return True


@public
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return JsonResponse({"status": "no database"}, status=503)
    if not _can_write():
        return JsonResponse({"status": "disk full"}, status=503)
    return JsonResponse({"status": "ok"})


def refusal(request: HttpRequest, message: str, status: int) -> HttpResponse:
    """It touches no database, so it is quick and works when that is down."""
    if request.path.startswith("/api/"):
        return JsonResponse({"error": {"field": "", "message": message}}, status=status)
    page = render_to_string("common/trouble.html", {"title": TITLES[status], "intro": message})
    return HttpResponse(page, status=status)


def bad_request(request: HttpRequest, exception: Exception) -> HttpResponse:
    if isinstance(exception, DisallowedHost):
        return refusal(
            request,
            "labcal is not set up for this host name. Its administrator adds it to LABCAL_HOSTS.",
            400,
        )
    # Django reports a sign-in that it could not save as a bad request.
    if isinstance(exception, SessionInterrupted) and not _can_write():
        return refusal(request, DISK_FULL, 507)
    return refusal(request, "The request is damaged, or has too many fields. Go back and try again.", 400)


def form_refused(request: HttpRequest, reason: str = "") -> HttpResponse:
    """The check against forged forms also fails when a proxy hides the address that the browser used."""
    origin = request.headers.get("Origin", "null")
    scheme, _, host = origin.partition("://")
    title = "The form came from another address"
    if origin != "null" and host != request.get_host():
        intro = (
            f"The form came from {origin}, but labcal was asked for as {request.get_host()}. If that first"
            " address is labcal's own, the proxy in front of it does not pass on the Host header with its port."
            " The administrator has to set that."
        )
    elif scheme == "https" and not request.is_secure():
        intro = (
            "The form came over HTTPS, but labcal was not told so. The administrator has to set LABCAL_HTTPS=1,"
            " and have the proxy send X-Forwarded-Proto."
        )
    else:
        title = "The form has expired"
        intro = (
            "You signed in again after opening it. Go back, copy what you typed, reload the page and send it"
            " again."
        )
    return render(request, "common/trouble.html", {"title": title, "intro": intro}, status=403)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = "There is nothing at this address for you."
    if request.path.startswith("/api/"):
        return refusal(request, message, 404)
    return render(request, "common/trouble.html", {"title": TITLES[404], "intro": message}, status=404)


def server_error(request: HttpRequest) -> HttpResponse:
    if not _can_write():
        return refusal(request, DISK_FULL, 507)
    message = (
        "The action was not completed, and what was saved before is safe. The server's log has the cause,"
        f" under {request_id.get()}."
    )
    return refusal(request, message, 500)
