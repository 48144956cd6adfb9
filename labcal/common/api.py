"""The base of every API view: roles, and idempotency keys."""

import hashlib
from collections.abc import Callable
from datetime import timedelta
from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone
from rest_framework import serializers
from rest_framework.exceptions import NotAuthenticated
from rest_framework.generics import GenericAPIView
from rest_framework.mixins import ListModelMixin
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import STAFF, Roles, public, require
from labcal.common.errors import Refused, Stale
from labcal.common.models import ApiReply

KEYS_KEPT = timedelta(days=7)


def forget_old_replies() -> None:
    ApiReply.objects.filter(created_at__lt=timezone.now() - KEYS_KEPT).delete()


class AlwaysJson(DefaultContentNegotiation):
    """A client that asks for application/pdf still gets its file, and its errors as JSON."""

    def select_renderer(self, request: Request, renderers: Any, format_suffix: str | None = None) -> Any:
        return renderers[0], renderers[0].media_type


class ApiView(GenericAPIView):
    roles: Roles = STAFF
    takes_idempotency_key = True
    content_negotiation_class = AlwaysJson

    @classmethod
    def as_view(cls, **arguments: Any) -> Any:
        return public(super().as_view(**arguments))  # initial() checks the token and the roles

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        if not request.user.is_authenticated:
            raise NotAuthenticated
        require(request.user, self.roles)
        method = (request.method or "").lower()
        if method in ("post", "patch", "delete") and hasattr(self, method):
            digest = hashlib.sha256(f"{method} {request.path} ".encode() + request.body).hexdigest()
            if self.takes_idempotency_key and (key := request.headers.get("Idempotency-Key")):
                setattr(self, method, partial(self._once, getattr(self, method), key, digest))

    @transaction.atomic
    def _once(
        self, handler: Callable[..., Response], key: str, digest: str, *args: Any, **kwargs: Any
    ) -> Response:
        if len(key) > 200 or not key.isprintable():
            raise Refused("A key has at most 200 printable characters.", "Idempotency-Key")
        reply, new = ApiReply.objects.get_or_create(
            owner=self.actor.pk, key=key, defaults={"request_digest": digest}
        )
        if reply.request_digest != digest:
            raise Stale("This key was used for a different request.", "Idempotency-Key")
        if new:
            response = handler(*args, **kwargs)
            reply.status, reply.body = response.status_code, response.data
            reply.save()
        return Response(reply.body, reply.status)

    @property
    def actor(self) -> Any:
        return self.request.user

    def given(self, serializer_class: type[serializers.BaseSerializer], **options: Any) -> Any:
        """The request's checked data. Unknown keys are refused by name."""
        serializer: Any = serializer_class(data=self.request.data, **options)
        serializer.is_valid(raise_exception=True)
        if unknown := [key for key in self.request.data if key not in serializer.fields]:
            raise Refused("Unknown key.", str(unknown[0])[:80].encode("utf-8", "replace").decode())
        return serializer.validated_data

    def shown(self, record: Any, status: int = 200) -> Response:
        return Response(self.get_serializer(record).data, status)


class Listing(ListModelMixin, ApiView):
    def get(self, request: Request) -> Response:
        return self.list(request)


class Collection(Listing):
    """Lists records, and creates one through the service `create`."""

    create: Any = None

    def post(self, request: Request) -> Response:
        return self.shown(type(self).create(actor=self.actor, **self.given(self.get_serializer_class())), 201)


class Detail(ApiView):
    def get(self, request: Request, pk: int) -> Response:
        return self.shown(self.get_object())


class Member(Detail):
    """Shows a record, and changes it through the service `update`, which takes it as `keyword`."""

    update: Any = None
    keyword = ""

    def patch(self, request: Request, pk: int) -> Response:
        record = self.get_object()
        changes = self.given(self.get_serializer_class(), instance=record, partial=True)
        return self.shown(type(self).update(actor=self.actor, **{self.keyword: record}, **changes))


class VersionedSerializer(serializers.ModelSerializer):
    version = serializers.IntegerField(
        required=False, help_text="In a change: the version that it started from."
    )

    def validate(self, data: dict[str, Any]) -> dict[str, Any]:
        return data if self.instance else {name: value for name, value in data.items() if name != "version"}
