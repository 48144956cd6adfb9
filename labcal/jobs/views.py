from typing import TYPE_CHECKING
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from labcal.common.access import ADMIN, CUSTOMER, MANAGER, STAFF, allow
from labcal.common.downloads import download
from labcal.common.lists import list_page
from labcal.jobs import columns, services
from labcal.jobs.filters import JobFilter
from labcal.jobs.selectors import jobs_for

if TYPE_CHECKING:
    from labcal.accounts.http import SignedIn


@allow(MANAGER, ADMIN)
def jobs(request: "SignedIn") -> HttpResponse:
    return list_page(
        request,
        jobs_for(request.user),
        columns.JOBS,
        title="Background jobs",
        intro=(
            f"A job that fails is tried up to {services.MOST_TRIES} times. One that is done is kept for"
            f" {services.KEPT.days} days."
        ),
        empty="No job has run lately.",
        filters=JobFilter,
    )


@allow(STAFF, CUSTOMER)
def detail(request: "SignedIn", key: UUID) -> HttpResponse:
    job = get_object_or_404(jobs_for(request.user), pk=key)
    return render(request, "jobs/job.html", {"title": job.title, "job": job})


@allow(STAFF, CUSTOMER)
def file(request: "SignedIn", key: UUID) -> HttpResponse:
    job = get_object_or_404(jobs_for(request.user).exclude(file_name=""), pk=key)
    return download(job.file, job.file_name)


@allow(STAFF, CUSTOMER)
@require_POST
def try_again(request: "SignedIn", key: UUID) -> HttpResponse:
    job = get_object_or_404(jobs_for(request.user), pk=key)
    return redirect(services.try_again(actor=request.user, job=job))
