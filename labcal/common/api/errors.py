"""Every refusal of the API as {"error": {"field", "message"}}."""

from django.core.exceptions import PermissionDenied, RequestDataTooBig
from rest_framework import exceptions
from rest_framework.response import Response

from labcal.common.errors import Refused, Stale
from labcal.parsing.errors import FileError
from procedures.gum.errors import RequestError


def _first_error(detail: object, path: tuple[str, ...] = ()) -> tuple[str, str]:
    """The dotted name of the field, and the message, from Django REST framework's nested errors."""
    if not isinstance(detail, dict | list):
        return ".".join(path), str(detail)
    parts = detail.items() if isinstance(detail, dict) else enumerate(detail)
    name, part = next((name, part) for name, part in parts if part)
    is_listed_message = isinstance(detail, list) and isinstance(part, str)
    if is_listed_message or name in ("detail", "non_field_errors"):
        return _first_error(part, path)
    return _first_error(part, (*path, str(name)))


def error_response(error: Exception, context: dict[str, object]) -> Response | None:
    from rest_framework.views import exception_handler  # which loads this module through the settings

    if isinstance(error, Refused | RequestError | FileError):
        status = 409 if isinstance(error, Stale) else 400
        return Response({"error": {"field": error.field, "message": error.message}}, status)
    if isinstance(error, RequestDataTooBig):
        return Response({"error": {"field": "", "message": "The request is too large."}}, 413)
    if isinstance(error, PermissionDenied):
        error = exceptions.PermissionDenied(str(error) or None)
    if isinstance(error, RecursionError):
        error = exceptions.ParseError("The request is nested too deeply.")
    if (response := exception_handler(error, context)) is not None:
        field, message = _first_error(response.data)
        response.data = {"error": {"field": field, "message": message}}
    return response
