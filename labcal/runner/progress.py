"""Tells the server twice a second what the run is doing. That holds the bench, and shows if the server is lost."""

import threading
import time
import uuid
from collections.abc import Collection
from contextlib import suppress
from types import TracebackType
from typing import Self, cast

from labcal.runner.errors import RunError, ServerLost
from labcal.runner.plan import Json
from labcal.runner.server import Server

BEAT_SECONDS = 0.5
SILENCE_SECONDS = 10.0  # less than the lease, so the output is off before another run can have the bench


class Progress:
    def __init__(self, server: Server, calibration: int) -> None:
        self._server = server
        self._route = f"calibrations/{calibration}/run/"
        self._key = uuid.uuid4().hex
        self._state: Json = {"key": self._key}
        self._sending = threading.Lock()  # so that an older state never overtakes a newer one
        self._ended = threading.Event()
        self._trouble: RunError | None = None
        self._heard_at = time.monotonic()
        self._entered: tuple[object, int] = (None, 0)  # a point, and the readings that it has

    def start(self, instruments: Collection[int], *, simulated: bool, trial: bool) -> None:
        reserved = [{"instrument": instrument} for instrument in instruments]
        body = {"key": self._key, "instruments": reserved, "simulated": simulated, "trial": trial}
        self._server.call("POST", self._route, body)

    def __enter__(self) -> Self:
        threading.Thread(target=self._beat, daemon=True).start()
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        self._ended.set()
        if isinstance(error, ServerLost):
            return
        if error:
            self.note(message=f"The run stopped. {error}")
        with suppress(RunError), self._sending:  # otherwise the lease runs out by itself
            self._server.call_once("PATCH", self._route, {**self._state, "ended": True})

    def identified(self, identities: list[Json]) -> None:
        self._server.call("POST", f"{self._route}identities/", {"key": self._key, "identities": identities})

    def note(self, **changes: object) -> None:
        """The next beat sends it."""
        self._state = {**self._state, **changes}

    def report(self, **changes: object) -> None:
        """Sends it now, and raises unless the server lets the run go on. Only for a source in standby."""
        self.note(**changes)
        with self._sending:
            state = self._state
            self._heard(state, self._server.call("PATCH", self._route, state))

    def report_unless_just_heard(self, **changes: object) -> None:
        """Between two quick points, the answer of a moment ago is as good as a new one."""
        if self._trouble or time.monotonic() - self._heard_at > BEAT_SECONDS:
            self.report(**changes)
        else:
            self.note(**changes)

    def entered_at(self, point: int) -> int:
        """The point's readings when the server last answered, among them those typed in the browser."""
        answered_for, count = self._entered
        return count if answered_for == point else 0

    def require_server(self) -> None:
        """For as long as an output is on."""
        self.require_no_refusal()
        if self._trouble:
            raise self._trouble
        if time.monotonic() - self._heard_at > SILENCE_SECONDS:
            raise ServerLost(f"The server has not answered for {SILENCE_SECONDS:.0f} s.")

    def require_no_refusal(self) -> None:
        """In standby a run outlasts a short outage, but not a refusal, as when the calibration is postponed."""
        trouble = self._trouble
        if trouble and not isinstance(trouble, ServerLost):
            raise trouble

    def _heard(self, state: Json, answer: Json) -> None:
        self._heard_at = time.monotonic()
        self._trouble = None
        self._entered = (state.get("point"), cast(int, answer["entered"]))

    def _beat(self) -> None:
        while not self._ended.wait(BEAT_SECONDS):
            with self._sending:
                if self._ended.is_set():
                    return
                state = self._state
                try:
                    self._heard(state, self._server.call_once("PATCH", self._route, state))
                except RunError as error:
                    self._trouble = error
