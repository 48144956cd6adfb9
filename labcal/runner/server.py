"""The runner's calls to the API. It contacts the address that it was given, with no proxy and no redirect."""

import json
import time
from http.client import HTTPException
from typing import cast
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import HTTPRedirectHandler, ProxyHandler, Request, build_opener

from labcal.runner.errors import RunError, ServerLost, ServerRefused
from labcal.runner.plan import Json
from labcal.runner.point_record import PointRecord

ANSWER_SECONDS = 30
PATIENCE_SECONDS = 10.0  # a restart of the server takes less
PAUSE_SECONDS = 0.5
TOO_MANY_CALLS = 429


class _NoRedirect(HTTPRedirectHandler):
    """A redirect would carry the token to wherever it leads."""

    def redirect_request(self, *arguments: object) -> None:
        return None


class Server:
    def __init__(self, url: str, token: str) -> None:
        try:
            parts = urlsplit(url)
            is_address = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
        except ValueError:
            is_address = False
        if not is_address:
            raise RunError(f"--url: “{url}” is not an address such as https://labcal.example.com.")
        if not (token.isascii() and token.isprintable() and token):
            raise RunError("Put a technician's API token in LABCAL_TOKEN. Your profile page makes one.")
        self.url = url.rstrip("/")
        self._headers = {"Authorization": f"Token {token}", "Content-Type": "application/json"}
        self._opener = build_opener(ProxyHandler({}), _NoRedirect)

    def call(self, method: str, route: str, body: Json | None = None) -> Json:
        """Tries again for a while, so the source must be in standby and the call must bear repeating."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            try:
                return self.call_once(method, route, body)
            except ServerLost:
                if time.monotonic() >= deadline:
                    raise
            time.sleep(PAUSE_SECONDS)

    def call_once(self, method: str, route: str, body: Json | None = None) -> Json:
        content = None if body is None else json.dumps(body).encode()
        request = Request(f"{self.url}/api/v1/{route}", content, self._headers, method=method)
        try:
            with self._opener.open(request, timeout=ANSWER_SECONDS) as response:
                return json.loads(response.read() or "{}")
        except HTTPError as error:
            with error:
                raise self._refusal(error) from error
        except (OSError, HTTPException) as error:
            cause = getattr(error, "reason", error)
            raise ServerLost(f"The server at {self.url} does not answer: {cause}.") from error
        except ValueError as error:
            raise ServerLost(f"What answers at {self.url} is not labcal's API.") from error

    def point_record(self, point: int) -> PointRecord:
        return cast(PointRecord, self.call("GET", f"calibrations/points/{point}/"))

    def _refusal(self, error: HTTPError) -> RunError:
        if error.code >= 500 or error.code == TOO_MANY_CALLS:
            return ServerLost(f"The server at {self.url} answers {error.code} {error.reason}.")
        if location := error.headers.get("Location"):
            return RunError(f"The server redirects to {location}. Give its own address with --url.")
        try:
            message = json.loads(error.read())["error"]["message"]
        except (ValueError, LookupError, TypeError, OSError):
            return RunError(f"What answers at {self.url} is not labcal's API: {error.code} {error.reason}.")
        return ServerRefused(f"The server refuses: {message}", error.code)
