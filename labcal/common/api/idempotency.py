"""A call that is repeated with the same Idempotency-Key gets its first answer again, and does nothing."""

import hashlib
import time
from collections.abc import Callable
from datetime import timedelta

from django.db import transaction
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.errors import Refused, Stale
from labcal.common.models import ApiReply

HEADER = "Idempotency-Key"
KEPT = timedelta(days=7)
MOST_WAIT_SECONDS = 30
PAUSE_SECONDS = 0.2


def _claim(request: Request) -> tuple[ApiReply, bool]:
    """The key's reply, and whether this call is the first with it."""
    key = request.headers[HEADER]
    if len(key) > 200 or not key.isprintable():
        raise Refused("A key has at most 200 printable characters.", HEADER)
    call = f"{str(request.method).lower()} {request.path} ".encode() + request.body
    digest = hashlib.sha256(call).hexdigest()
    reply, is_first = ApiReply.objects.get_or_create(
        owner=request.user.pk or 0, key=key, defaults={"request_digest": digest}
    )
    if reply.request_digest != digest:
        raise Stale("This key was used for a different request.", HEADER)
    return reply, is_first


def _keep(reply: ApiReply, response: Response) -> Response:
    reply.status = response.status_code
    reply.body = response.data
    reply.save()
    return response


def _awaited(reply: ApiReply) -> Response:
    """The answer to the first call with the key, once that call has ended."""
    waited = 0.0
    replies = ApiReply.objects.filter(pk=reply.pk)
    latest = replies.first()
    while latest and not latest.status and waited < MOST_WAIT_SECONDS:
        time.sleep(PAUSE_SECONDS)
        waited += PAUSE_SECONDS
        latest = replies.first()
    if latest is None:
        raise Stale("The first call with this key was refused. Send it again to learn why.", HEADER)
    if not latest.status:
        raise Stale(
            "The first call with this key is still at work, or was cut off. Try again later. If this stays, look"
            " at what it has done, and use a new key.",
            HEADER,
        )
    return Response(latest.body, latest.status)


def _has_a_file(request: Request) -> bool:
    parts = request.data.values() if isinstance(request.data, dict) else ()
    return any(isinstance(part, dict) and "content" in part for part in parts)


def idempotent(
    handler: Callable[..., Response], is_slow: bool, request: Request, **arguments: object
) -> Response:
    """Runs the handler once for each key.

    A call and its stored reply are one transaction. A slow call, or one with a file, is not wrapped in one,
    because it would hold SQLite's write lock for too long.
    """
    request.body  # noqa: B018 (once the body is parsed, it can be read again only if it was read before)
    if not (is_slow or _has_a_file(request)):
        with transaction.atomic():
            reply, is_first = _claim(request)
            return _keep(reply, handler(request, **arguments)) if is_first else _awaited(reply)
    reply, is_first = _claim(request)
    if not is_first:
        return _awaited(reply)
    try:
        response = handler(request, **arguments)
    except Exception:
        reply.delete()
        raise
    return _keep(reply, response)


def forget_old_replies() -> None:
    ApiReply.objects.filter(created_at__lt=timezone.now() - KEPT).delete()
