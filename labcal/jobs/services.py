"""Starting, running and retrying. A job may run twice, so its work must bear repeating."""

import logging
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from django.db import transaction
from django.db.models import F
from django.utils import timezone
from django.utils.module_loading import import_string
from django_tasks import task
from django_tasks_db.models import DBTaskResult

from labcal.common.errors import Refused
from labcal.jobs.models import Job, State
from labcal.jobs.selectors import jobs_for

if TYPE_CHECKING:
    from labcal.accounts.models import User

T = TypeVar("T")
logger = logging.getLogger("labcal.jobs")

MOST_TRIES = 10
FIRST_PAUSE = timedelta(seconds=30)  # it doubles with each try, so that ten span four hours
SILENCE = timedelta(minutes=5)  # after this long without progress, its worker is taken for dead
KEPT = timedelta(days=7)


def start(work: Callable[..., None], *, title: str, owner: "User | None" = None, **arguments: object) -> Job:
    """`work` is called with the job and the arguments, once the present transaction has committed."""
    job = Job.objects.create(
        title=title[:300],
        owner=owner,
        work=f"{work.__module__}.{work.__name__}",
        arguments=arguments,
        due_at=timezone.now() + FIRST_PAUSE,
    )
    _enqueue(job)
    return job


def _enqueue(job: Job) -> None:
    transaction.on_commit(partial(run.enqueue, str(job.pk)), robust=True)


def record_progress(job: Job, done: int, total: int) -> None:
    """Saves the progress and the notes so far, which also shows that the worker is alive."""
    Job.objects.filter(pk=job.pk).update(
        done=done, total=total, notes=job.notes, due_at=timezone.now() + SILENCE
    )


def tracked(job: Job, items: Sequence[T]) -> Iterator[T]:
    """The items, with the job's progress saved between them."""
    for done, item in enumerate(items):
        record_progress(job, done, len(items))
        yield item


@task()
def run(job_id: str) -> None:
    jobs = Job.objects.filter(pk=job_id)
    is_claimed = jobs.filter(state=State.WAITING).update(
        state=State.RUNNING, tries=F("tries") + 1, due_at=timezone.now() + SILENCE
    )
    if not is_claimed:  # another worker has it, or it has ended
        return
    job = jobs.get()
    job.notes = []
    try:
        import_string(job.work)(job, **job.arguments)
    except Exception as error:
        logger.exception("Job %s failed on try %s", job.pk, job.tries)
        _give_up_or_wait(job, str(error) or type(error).__name__)
    else:
        jobs.update(
            state=State.DONE,
            done=F("total"),
            error="",
            notes=job.notes,
            file=job.file,
            file_name=job.file_name,
        )


def _give_up_or_wait(job: Job, error: str) -> None:
    Job.objects.filter(pk=job.pk, state=State.RUNNING).update(
        state=State.WAITING if job.tries < MOST_TRIES else State.FAILED,
        error=error[:500],
        due_at=timezone.now() + FIRST_PAUSE * 2 ** (job.tries - 1),
    )


def try_again(*, actor: "User", job: Job) -> Job:
    again = jobs_for(actor).filter(pk=job.pk, state__in=[State.WAITING, State.FAILED])
    if not again.update(state=State.WAITING):
        raise Refused("This job is running or done.")
    _enqueue(job)
    return job


def resume_overdue() -> None:
    """Queues the jobs that are due for another try, whose worker died, or that a crash kept out of the queue."""
    overdue = Job.objects.filter(due_at__lte=timezone.now()).defer("file")
    for job in overdue.filter(state=State.RUNNING):
        _give_up_or_wait(job, "The worker stopped.")
    for job in overdue.filter(state=State.WAITING):
        Job.objects.filter(pk=job.pk, state=State.WAITING).update(due_at=timezone.now() + SILENCE)
        _enqueue(job)


def forget_old() -> None:
    before = timezone.now() - KEPT
    Job.objects.filter(state=State.DONE, created_at__lt=before).delete()
    DBTaskResult.objects.filter(enqueued_at__lt=before).delete()
