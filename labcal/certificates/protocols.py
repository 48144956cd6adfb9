"""The protocol of a calibration, with all its readings and budgets. It is made afresh each time."""

import io
from collections.abc import Callable, Iterator

from django.http import HttpResponse
from pypdf import PdfReader, PdfWriter

from labcal.accounts.models import Laboratory, Language, User
from labcal.calibrations.assembly import record_of
from labcal.calibrations.models import Session, State
from labcal.calibrations.presentation import details
from labcal.calibrations.record import Record
from labcal.calibrations.selectors import points_of
from labcal.certificates import snapshots
from labcal.certificates.wording import wording_in
from labcal.common.access import METROLOGY, require
from labcal.common.downloads import download
from labcal.common.pdf import css_text, paper, render_pdf
from labcal.jobs import services as jobs
from labcal.jobs.models import Job
from labcal.jobs.models import State as JobState

# So many points are laid out at a time. That bounds the memory, and how long another PDF can have to wait.
PART = 24
MOST_AT_ONCE = 6  # points; a longer protocol is a job, so that no web process is taken up by it


def _reasons(session: Session, record: Record) -> Iterator[str]:
    """Why the outcome is negative. Nothing if it is not."""
    if session.state == State.REJECTED:
        yield session.state_reason
    yield from (objection["message"] for objection in record["objections"] if objection["code"] == "check")
    failed = [point for point in record["points"] if point["final"] and "fail" in point["verdict"]]
    for point in failed:
        if point["result"]:
            yield f"{point['label']}: {point['result']['statement']} is not accepted under the decision rule."
        else:
            yield f"Functional check failed: {point['label']}."


def _footer(session: Session, first_page: int) -> str:
    """The parts cannot know the number of pages, so the end mark gives it."""
    title = css_text(f"Protocol of calibration {session.pk}")
    return (
        f'@page {{ @bottom-left {{ content: {title} }} @bottom-right {{ content: "Page " counter(page) }} }}'
        f" @page :first {{ counter-reset: page {first_page} }}"
    )


def protocol_pdf(session: Session, progress: Callable[[int, int], None] = lambda done, total: None) -> bytes:
    record = record_of(session)
    laboratory = Laboratory.current()
    points = record["points"]
    about = {
        "record": record,
        "laboratory": snapshots.profile_of(laboratory),
        "wording": wording_in(Language.ENGLISH),
        "notation": laboratory.notation,
        "state": session.state_label,
        "reasons": list(_reasons(session, record)),
    }
    whole = PdfWriter()
    for start in range(0, len(points) or 1, PART):
        progress(start, len(points))
        points_of_part = points[start : start + PART]
        context = {
            **about,
            "points": list(zip(points_of_part, details(session, points_of_part), strict=True)),
            "is_continued": start > 0,
            "is_last": start + PART >= len(points),
        }
        css = paper(laboratory.paper_size) + _footer(session, len(whole.pages) + 1)
        part = render_pdf("certificates/protocol.html", context, "document", "certificates/annex", css=css)
        if len(points) <= PART:
            return part
        if start:
            whole.append(PdfReader(io.BytesIO(part)), import_outline=False)
        else:
            whole = PdfWriter(clone_from=io.BytesIO(part))  # with the metadata of PDF/A
    content = io.BytesIO()
    whole.write(content)
    return content.getvalue()


def _file_name(session_id: int) -> str:
    return f"protocol-{session_id}.pdf"


def protocol(session: Session) -> HttpResponse:
    return download(protocol_pdf(session), _file_name(session.pk))


def is_long(session: Session) -> bool:
    return points_of(session).count() > MOST_AT_ONCE


def make_protocol(job: Job, session_id: int) -> None:
    def progress(done: int, total: int) -> None:
        jobs.record_progress(job, done, total or 1)

    job.file = protocol_pdf(Session.objects.get(pk=session_id), progress)
    job.file_name = _file_name(session_id)


def protocol_job(owner: User, session: Session) -> Job:
    """The caller has made sure that the owner may see it. A second click gives the job that is under way."""
    title = f"The protocol of calibration {session.pk}"
    under_way = Job.objects.filter(owner=owner, title=title, state__in=[JobState.WAITING, JobState.RUNNING])
    return under_way.first() or jobs.start(make_protocol, title=title, owner=owner, session_id=session.pk)


def start_protocol(*, actor: User, session: Session) -> Job:
    require(actor, METROLOGY)
    return protocol_job(actor, session)
