"""A long log is read by a job, whose result serves both the preview and the import."""

from dataclasses import asdict
from typing import Any
from uuid import UUID

from labcal.accounts.models import User
from labcal.common import uploads
from labcal.common.errors import Refused
from labcal.common.models import HeldUpload
from labcal.importers.previews import Choices, Preview, preview_log
from labcal.jobs import services as jobs
from labcal.jobs.models import Job, State

MOST_BYTES_AT_ONCE = 2**20  # a shorter file is read while its page waits
_REPORTS = 20  # of progress. Each takes SQLite's write lock.


def start_reading(actor: User, held: HeldUpload, cell: str, unit: str, choices: Choices) -> Job:
    arguments = {"upload": str(held.pk), "cell": cell, "unit": unit, "choices": asdict(choices)}
    return jobs.start(read_log, title=f"Read the lines of {held.name}", owner=actor, **arguments)


def latest_reading(actor: User, held: HeldUpload) -> Job | None:
    return Job.objects.filter(owner=actor, arguments__upload=str(held.pk)).first()


def preview_of(job: Job) -> Preview | None:
    return Preview.from_json(bytes(job.file)) if job.state == State.DONE else None


def has_read(job: Job, cell: str, unit: str, choices: Choices) -> bool:
    """Whether the job reads the log so. The form comes back with the column that the job has taken."""
    preview = preview_of(job)
    is_as_chosen = job.arguments["choices"] == asdict(choices) or (preview and preview.choices == choices)
    return bool(is_as_chosen) and (job.arguments["cell"], job.arguments["unit"]) == (cell, unit)


def read_log(job: Job, upload: str, cell: str, unit: str, choices: dict[str, Any]) -> None:
    reported = -1

    def report(line: int, lines: int) -> None:
        nonlocal reported
        if (share := line * _REPORTS // lines) > reported:
            reported = share
            jobs.record_progress(job, line, lines)

    assert job.owner
    try:
        content = uploads.content_of(uploads.fetch(job.owner, UUID(upload)))
    except Refused as refusal:  # no further try would bring the file back
        job.file = Preview(Choices(**choices), question=("file", refusal.message)).to_json()
    else:
        job.file = preview_log(content, Choices(**choices), unit, report).to_json()
