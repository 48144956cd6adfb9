"""Counting requests. Each web process counts for itself, which needs no shared state."""

import hashlib
import time
from contextlib import suppress
from ipaddress import ip_address

from django.conf import settings
from django.core.cache import cache
from django.http import HttpRequest


def _address_in(text: str) -> str:
    """Some proxies add the client's port, as in 192.0.2.1:5678 or [2001:db8::1]:5678. Empty if it is none."""
    for candidate in (text.strip("[]"), text.rpartition(":")[0].strip("[]")):
        with suppress(ValueError):
            return str(ip_address(candidate.partition("%")[0]))
    return ""


def client_address(request: HttpRequest) -> str:
    """Behind the proxy, the address that the proxy itself added; a client can forge the earlier ones."""
    forwarded = request.META.get("HTTP_X_FORWARDED_FOR", "") if settings.SECURE_PROXY_SSL_HEADER else ""
    return _address_in(forwarded.rpartition(",")[2].strip()) or request.META.get("REMOTE_ADDR", "")


def exceeds(who: str, *, most: int, seconds: int) -> bool:
    """Counts one request, and says whether that makes more than `most` in the present period."""
    key = hashlib.sha256(f"{who} {int(time.time() // seconds)}".encode()).hexdigest()
    count = cache.get(key, 0) + 1
    cache.set(key, count, seconds)
    return count > most
