"""A route of the API: its roles, its records, and a handler for each method."""

import copy
from collections.abc import Callable, Iterable
from functools import partial
from typing import TYPE_CHECKING, Any, cast
from uuid import UUID

from django.contrib.auth.models import AnonymousUser
from django.db.models import Manager, QuerySet
from django.forms import BaseForm
from django.http import HttpResponseBase
from django.urls import URLPattern, path
from django_filters import FilterSet
from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import NotAuthenticated
from rest_framework.generics import GenericAPIView, get_object_or_404
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import BaseSerializer

from labcal.common.access import Roles, public, require
from labcal.common.api import idempotency
from labcal.common.api.bodies import validated
from labcal.common.api.schema import JsonSchema, body_of
from labcal.common.forms import PageForm
from labcal.common.models import Versioned

if TYPE_CHECKING:
    from labcal.accounts.models import User

Handler = Callable[..., HttpResponseBase]
Service = Callable[..., object]
Serializer = type[BaseSerializer]
Form = type[BaseForm]
Records = Callable[["User"], QuerySet] | QuerySet | Manager  # a function gives those that a user may reach


class AlwaysJson(DefaultContentNegotiation):
    """A client that asks for application/pdf still gets its file, and its errors as JSON."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        json_renderer = next(iter(renderers))
        return json_renderer, json_renderer.media_type


class ApiView(GenericAPIView):
    roles: Roles
    route_name: str
    records: Records
    accepts_idempotency_key: bool
    is_slow: bool
    content_negotiation_class = AlwaysJson

    def initial(self, request: Request, *args: object, **kwargs: object) -> None:
        super().initial(request, *args, **kwargs)
        if not request.user.is_authenticated:
            raise NotAuthenticated
        require(request.user, self.roles)
        method = (request.method or "").lower()
        writes = method in ("post", "patch", "delete") and hasattr(self, method)
        if writes and self.accepts_idempotency_key and request.headers.get(idempotency.HEADER):
            setattr(self, method, partial(idempotency.idempotent, getattr(self, method), self.is_slow))

    @property
    def actor(self) -> "User":
        """The user whose token came with the request. While the schema is written there is none."""
        return cast("User", getattr(self.request, "user", None) or AnonymousUser())

    @property
    def site(self) -> str:
        return self.request.build_absolute_uri("/")

    def get_queryset(self) -> QuerySet:
        records = type(self).records
        return records.all() if isinstance(records, QuerySet | Manager) else records(self.actor)

    def get_object(self) -> Any:
        return get_object_or_404(self.get_queryset(), pk=self.kwargs["pk"])

    def respond(self, serializer: Serializer, record: object, status: int = 200) -> Response:
        return Response(serializer(record, context={"request": self.request}).data, status)


def endpoint(
    route: str,
    name: str,
    roles: Roles,
    records: Records | None = None,
    *,
    filters: type[FilterSet] | None = None,
    secret: bool = False,
    slow: bool = False,
    **handlers: Handler,
) -> URLPattern:
    """A route that is open to these roles. `handlers` are named by their methods: get, post, patch, delete.

    A `secret` route is sent a password or gives a link, so nothing of it is kept for an Idempotency-Key.
    A `slow` one may run a Monte Carlo check or read a pasted table, which no transaction may wait for.
    """
    attributes = {
        "roles": roles,
        "route_name": name,
        "records": records,
        "is_slow": slow,
        "accepts_idempotency_key": not secret,
        "filterset_class": filters,
        "metadata_class": None,
        "__doc__": "",
    }
    view: type[ApiView] = type(name, (ApiView,), {**attributes, **handlers})
    return path(route, public(view.as_view()), name=name)  # initial() checks the token and the roles


def documented(
    form: Form | None,
    answer: Serializer | BaseSerializer | type[dict] | None,
    summary: str,
    *,
    status: int = 200,
    partial: bool = False,
    **more: JsonSchema,
) -> Callable[[Handler], Handler]:
    """Describes a handler that writes, for the OpenAPI schema. `more` are keys that the form does not declare."""
    body = {"application/json": body_of(form, partial=partial, **more)} if form or more else None
    return extend_schema(summary=summary, request=body, responses={status: answer})


def list_handler(
    serializer: Serializer, rows: Callable[[ApiView], QuerySet] = ApiView.get_queryset
) -> Handler:
    @extend_schema(responses=serializer(many=True), filters=True)
    def get(view: ApiView, request: Request, **_: object) -> Response:
        page = view.paginate_queryset(view.filter_queryset(rows(view)))
        return view.get_paginated_response(serializer(page, many=True, context={"request": request}).data)

    return get


def detail_handler(serializer: Serializer) -> Handler:
    @extend_schema(responses=serializer)
    def get(view: ApiView, request: Request, pk: int | UUID) -> Response:
        return view.respond(serializer, view.get_object())

    return get


def download_handler(file_of: Callable[..., HttpResponseBase], summary: str) -> Handler:
    @extend_schema(summary=summary, responses={(200, "*/*"): bytes})
    def get(view: ApiView, request: Request, pk: int | UUID) -> HttpResponseBase:
        return file_of(view.get_object())

    return get


def action_handler(
    service: Service, form: Form | None, answer: Serializer | None, *, on: str = "", status: int = 200
) -> Handler:
    """Calls the service with the form's data, and with the route's record as its argument `on`."""
    summary = getattr(service, "func", service).__name__.replace("_", " ").capitalize()

    @documented(form, answer, summary, status=status if answer else 204)
    def call(view: ApiView, request: Request, **_: object) -> Response:
        record = {on: view.get_object()} if on else {}
        outcome = service(actor=view.actor, **record, **validated(form or PageForm, request.data))
        return view.respond(answer, outcome, status) if answer else Response(status=204)

    return call


create_handler = partial(action_handler, status=201)


def update_handler(service: Service, form: Form, answer: Serializer, *, on: str) -> Handler:
    @documented(form, answer, "Change some fields", partial=True, version={"type": "integer"})
    def patch(view: ApiView, request: Request, pk: int) -> Response:
        record: Versioned = view.get_object()
        # The form gets a copy, because a model form writes to its instance.
        changes = validated(form, request.data, instance=copy.copy(record))
        return view.respond(answer, service(actor=view.actor, **{on: record}, **changes))

    return patch
