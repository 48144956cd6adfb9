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
}


@public
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return JsonResponse({"status": "no database"}, status=503)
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
    return refusal(request, "The request is damaged, or has too many fields. Go back and try again.", 400)


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    message = "There is nothing at this address for you."
    if request.path.startswith("/api/"):
        return refusal(request, message, 404)
    return render(request, "common/trouble.html", {"title": TITLES[404], "intro": message}, status=404)


def server_error(request: HttpRequest) -> HttpResponse:
    message = (
        "The action was not completed, and what was saved before is safe. The server's log has the cause,"
        f" under {request_id.get()}."
    )
    return refusal(request, message, 500)
