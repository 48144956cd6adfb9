"""Counting requests. Each web process counts for itself, which needs no shared state."""

import hashlib
import time

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest


def client_address(request: HttpRequest) -> str:
    """Behind the proxy, the address that the proxy itself added; earlier ones are the client's own words."""
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "") if settings.SECURE_PROXY_SSL_HEADER else ""
    return forwarded.rpartition(",")[2].strip() or request.META.get("REMOTE_ADDR", "")


def exceeds(who: str, *, most: int, seconds: int) -> bool:
    key = hashlib.sha256(f"{who} {int(time.time() // seconds)}".encode()).hexdigest()
    cache.set(key, count := cache.get(key, 0) + 1, seconds)
    return count > most
