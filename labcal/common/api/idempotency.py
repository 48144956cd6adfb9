"""A call that is repeated with the same Idempotency-Key gets its first answer again, and does nothing."""

import hashlib
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import transaction
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.errors import Refused, Stale
from labcal.common.models import ApiReply

HEADER = "Idempotency-Key"
KEPT = timedelta(days=7)


@transaction.atomic
def once(handler: Callable[..., Response], request: Request, **arguments: Any) -> Response:
    key = request.headers[HEADER]
    if len(key) > 200 or not key.isprintable():
        raise Refused("A key has at most 200 printable characters.", HEADER)
    digest = hashlib.sha256(
        f"{str(request.method).lower()} {request.path} ".encode() + request.body
    ).hexdigest()
    reply, new = ApiReply.objects.get_or_create(
        owner=request.user.pk or 0, key=key, defaults={"request_digest": digest}
    )
    if reply.request_digest != digest:
        raise Stale("This key was used for a different request.", HEADER)
    if new:
        response = handler(request, **arguments)
        reply.status, reply.body = response.status_code, response.data
        reply.save()
    return Response(reply.body, reply.status)


def forget_old_replies() -> None:
    ApiReply.objects.filter(created_at__lt=timezone.now() - KEPT).delete()
