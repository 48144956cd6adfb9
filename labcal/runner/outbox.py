"""Readings wait in a file until the server has them, so that no outage or interruption loses one."""

import json
import os
import time
import uuid
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path

from labcal.runner.errors import RunError, ServerRefused
from labcal.runner.plan import Json, Step
from labcal.runner.server import Server


@dataclass(frozen=True)
class Taken:
    """One reading. One that was typed has no reply."""

    text: str
    reply: str = ""
    taken_at: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="milliseconds"))


class Outbox:
    def __init__(self, folder: Path, server: Server, *, simulated: bool) -> None:
        self._folder = folder
        self._server = server
        self._simulated = simulated
        self._last_number = 0
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise RunError(f"Readings cannot be kept in {folder}: {error.strerror}.") from error

    def waiting(self) -> list[Path]:
        return sorted(self._folder.glob("*.json"))

    def keep(self, step: Step, readings: Sequence[Taken]) -> None:
        """The server takes a batch only once, however often it is sent."""
        body = {
            "batch": uuid.uuid4().hex,
            "key": step.key,
            "simulated": self._simulated,
            "readings": [asdict(reading) for reading in readings],
        }
        self._last_number = max(time.time_ns(), self._last_number + 1)  # Windows' clock is coarse
        draft = self._folder / f"{self._last_number}.part"
        try:
            with draft.open("w", encoding="utf-8") as file:
                json.dump({"point": step.point, "label": step.label, "body": body}, file, indent=1)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(draft.with_suffix(".json"))
        except OSError as error:
            texts = ", ".join(reading.text for reading in readings)
            raise RunError(f"The readings {texts} cannot be kept in {self._folder}: {error}.") from error

    def send(self) -> Json | None:
        """Sends all that waits. Gives the record of the last one's point."""
        record = None
        for path in self.waiting():
            record = self._send(path)
            path.unlink(missing_ok=True)
        return record

    def _send(self, path: Path) -> Json:
        try:
            kept = json.loads(path.read_bytes())
            route, body = f"calibrations/points/{kept['point']}/batches/", kept["body"]
        except (OSError, ValueError, LookupError, TypeError) as error:
            raise RunError(f"The unsent readings in {path} cannot be read. Move the file away.") from error
        try:
            return self._server.call("POST", route, body)
        except ServerRefused as refusal:
            if not refusal.is_conflict:
                raise
            aside = path.replace(path.with_suffix(".refused"))
            raise RunError(f"{refusal} The readings of {kept['label']} are kept in {aside}.") from refusal
