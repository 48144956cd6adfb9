"""Readings wait in a file until the server has them, so that no outage or interruption loses one."""

import json
import os
import time
import uuid
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import TypedDict, cast

from labcal.runner.errors import RunError, ServerRefused
from labcal.runner.plan import Json, Step
from labcal.runner.point_record import PointRecord
from labcal.runner.server import Server


@dataclass(frozen=True)
class Reading:
    """One reading. One that was typed has no reply."""

    text: str
    reply: str = ""
    taken_at: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="milliseconds"))


class Unsent(TypedDict):
    """The file of one batch."""

    point: int
    label: str
    entered: int  # how many readings the server had at the point
    body: Json


def set_aside(path: Path) -> Path:
    return path.replace(path.with_suffix(".refused"))


def _read(path: Path) -> Unsent:
    refusal = RunError(f"The unsent readings in {path} cannot be read. Move the file away.")
    try:
        unsent = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise refusal from error
    if not isinstance(unsent, dict) or unsent.keys() != Unsent.__required_keys__:
        raise refusal
    return cast(Unsent, unsent)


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

    def overtaken(self, steps: Sequence[Step]) -> Iterator[tuple[Path, Step]]:
        """The files whose points have gained readings since, perhaps by other means."""
        for path in self.waiting():
            unsent = _read(path)
            for step in steps:
                if step.point == unsent["point"] and step.entered > unsent["entered"]:
                    yield path, step

    def keep(self, step: Step, readings: Sequence[Reading], entered: int) -> None:
        """`entered` is how many readings the server has. It stores a batch once, however often it is sent."""
        body = {
            "batch": uuid.uuid4().hex,
            "key": step.key,
            "simulated": self._simulated,
            "readings": [asdict(reading) for reading in readings],
        }
        unsent: Unsent = {"point": step.point, "label": step.label, "entered": entered, "body": body}
        self._last_number = max(time.time_ns(), self._last_number + 1)  # Windows' clock is coarse
        draft = self._folder / f"{self._last_number}.part"
        try:
            with draft.open("w", encoding="utf-8") as file:
                json.dump(unsent, file, indent=1)
                file.flush()
                os.fsync(file.fileno())
            draft.replace(draft.with_suffix(".json"))
        except OSError as error:
            texts = ", ".join(reading.text for reading in readings)
            raise RunError(f"The readings {texts} cannot be kept in {self._folder}: {error}.") from error

    def send(self) -> PointRecord | None:
        """Sends all that waits. Gives the record of the last one's point."""
        record = None
        for path in self.waiting():
            record = self._send(path)
            path.unlink(missing_ok=True)
        return record

    def _send(self, path: Path) -> PointRecord:
        unsent = _read(path)
        route = f"calibrations/points/{unsent['point']}/batches/"
        try:
            return cast(PointRecord, self._server.call("POST", route, unsent["body"]))
        except ServerRefused as refusal:
            if not refusal.is_conflict:
                raise
            aside = set_aside(path)
            raise RunError(f"{refusal} The readings of {unsent['label']} are kept in {aside}.") from refusal
