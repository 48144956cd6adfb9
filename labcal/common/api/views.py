"""A route of the API: its roles, its records, and a handler for each method."""

import copy
from collections.abc import Callable
from functools import partial
from typing import Any

from django.contrib.auth.models import AnonymousUser
from django.db.models import QuerySet
from django.urls import URLPattern, path
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotAuthenticated
from rest_framework.generics import GenericAPIView, get_object_or_404
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import Roles, public, require
from labcal.common.api import idempotency
from labcal.common.api.bodies import through
from labcal.common.api.schema import body_of
from labcal.common.forms import PageForm
from labcal.common.models import Versioned

Handler = Callable[..., Any]
Records = Callable[[Any], QuerySet[Any]]  # those that a user may reach


class AlwaysJson(DefaultContentNegotiation):
    """A client that asks for application/pdf still gets its file, and its errors as JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class ApiView(GenericAPIView):
    roles: Roles
    route_name: str
    records: Any
    takes_idempotency_key: bool
    is_slow: bool
    content_negotiation_class = AlwaysJson

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if not request.user.is_authenticated:
            raise NotAuthenticated
        require(request.user, self.roles)
        method = (request.method or "").lower()
        writes = method in ("post", "patch", "delete") and hasattr(self, method)
        if writes and self.takes_idempotency_key and request.headers.get(idempotency.HEADER):
            setattr(self, method, partial(idempotency.once, getattr(self, method), self.is_slow))

    @property
    def actor(self) -> Any:
        return getattr(self.request, "user", None) or AnonymousUser()

    @property
    def site(self) -> str:
        return self.request.build_absolute_uri("/")

    def get_queryset(self) -> Any:
        records = type(self).records
        return records(self.actor) if callable(records) else records.all()

    def get_object(self) -> Any:
        return get_object_or_404(self.get_queryset(), pk=self.kwargs["pk"])

    def shown(self, serializer: Any, record: Any, status: int = 200) -> Response:
        return Response(serializer(record, context={"request": self.request}).data, status)


def endpoint(
    route: str,
    name: str,
    roles: Roles,
    records: Records | Any = None,
    *,
    filters: Any = None,
    secret: bool = False,
    slow: bool = False,
    **handlers: Handler,
) -> URLPattern:
    """A `secret` route takes a password or gives a link, so nothing of it is kept for an Idempotency-Key.

    A `slow` one may run a Monte Carlo check or read a pasted table, which no transaction may wait for.
    """
    about = {
        "roles": roles,
        "route_name": name,
        "records": records,
        "is_slow": slow,
        "filterset_class": filters,
        "__doc__": "",
    }
    view: Any = type(
        name, (ApiView,), {**about, "takes_idempotency_key": not secret, "metadata_class": None, **handlers}
    )
    return path(route, public(view.as_view()), name=name)  # initial() checks the token and the roles


def takes(
    form: Any, gives: Any, summary: str, *, status: int = 200, partial: bool = False, **more: Any
) -> Handler:
    """Describes a handler that writes."""
    body = {"application/json": body_of(form, partial=partial, **more)} if form or more else None
    return extend_schema(summary=summary, request=body, responses={status: gives})


def listing(serializer: Any, rows: Callable[[ApiView], Any] = ApiView.get_queryset) -> Handler:
    @extend_schema(responses=serializer(many=True), filters=True)
    def get(view: ApiView, request: Request, **_: Any) -> Response:
        page = view.paginate_queryset(view.filter_queryset(rows(view)))
        return view.get_paginated_response(serializer(page, many=True, context={"request": request}).data)

    return get


def showing(serializer: Any) -> Handler:
    @extend_schema(responses=serializer)
    def get(view: ApiView, request: Request, pk: Any) -> Response:
        return view.shown(serializer, view.get_object())

    return get


def sending(file_of: Callable[[Any], Any], summary: str) -> Handler:
    @extend_schema(summary=summary, responses={(200, "*/*"): bytes})
    def get(view: ApiView, request: Request, pk: Any) -> Any:
        return file_of(view.get_object())

    return get


def doing(service: Handler, form: Any, gives: Any, *, on: str = "", status: int = 200) -> Handler:
    """Calls the service with the form's data, and with the route's record as its argument `on`."""
    summary = getattr(service, "func", service).__name__.replace("_", " ").capitalize()

    @takes(form, gives, summary, status=status if gives else 204)
    def call(view: ApiView, request: Request, **_: Any) -> Response:
        record = {on: view.get_object()} if on else {}
        done = service(actor=view.actor, **record, **through(form or PageForm, request.data))
        return view.shown(gives, done, status) if gives else Response(status=204)

    return call


creating = partial(doing, status=201)


def changing(service: Handler, form: Any, gives: Any, *, on: str) -> Handler:
    @takes(form, gives, "Change some fields", partial=True, version={"type": "integer"})
    def patch(view: ApiView, request: Request, pk: int) -> Response:
        record: Versioned = view.get_object()
        changes = through(
            form, request.data, instance=copy.copy(record)
        )  # a model form writes to its instance
        return view.shown(gives, service(actor=view.actor, **{on: record}, **changes))

    return patch
