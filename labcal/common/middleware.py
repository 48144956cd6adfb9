from collections.abc import Callable

from django.contrib import messages
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.deprecation import MiddlewareMixin
from django.utils.http import url_has_allowed_host_and_scheme

from labcal.common.access import require
from labcal.common.errors import Refused
from labcal.parsing.errors import FileError


def _referring_page(request: HttpRequest) -> str:
    """Empty unless it is one of labcal's own."""
    address = request.headers.get("Referer", "")
    return address if url_has_allowed_host_and_scheme(address, {request.get_host()}) else ""


def _page_to_return_to(request: HttpRequest) -> str:
    """After signing in. A button's own address cannot be opened as a page."""
    if request.method in ("GET", "HEAD"):
        return request.get_full_path()
    return _referring_page(request) or "/"


class DenyByDefault(MiddlewareMixin):
    def process_view(
        self, request: HttpRequest, view: Callable[..., object], *_: object
    ) -> HttpResponse | None:
        if getattr(view, "is_public", False):
            return None
        if not request.user.is_authenticated:
            return redirect_to_login(_page_to_return_to(request))
        if not hasattr(view, "roles"):
            raise PermissionDenied
        require(request.user, view.roles)
        return None


class ShowRefusals(MiddlewareMixin):
    """Shows a refusal that no form has caught. After a button, the user returns to its page."""

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, FileError):
            error = Refused(error.message)
        if not isinstance(error, Refused):
            return None
        back = _referring_page(request)
        if request.method == "POST" and back:
            messages.error(request, error.message)
            return redirect(back)
        return render(
            request,
            "common/trouble.html",
            {"title": "This is not possible", "reasons": error.errors.values()},
            status=409,
        )
