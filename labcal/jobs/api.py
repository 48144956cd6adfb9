from labcal.common.access import ADMIN, EVERY_ROLE, MANAGER
from labcal.common.api.serializers import serializer_of
from labcal.common.api.views import (
    action_handler,
    detail_handler,
    download_handler,
    endpoint,
    list_handler,
)
from labcal.common.downloads import download
from labcal.jobs import services
from labcal.jobs.filters import JobFilter
from labcal.jobs.models import Job
from labcal.jobs.selectors import jobs_for

JOB = serializer_of(Job, "title", "state", "done", "total", "tries", "notes", "file_name", "created_at")

urlpatterns = [
    endpoint("jobs/", "jobs", MANAGER | ADMIN, jobs_for, filters=JobFilter, get=list_handler(JOB)),
    endpoint("jobs/<uuid:pk>/", "job", EVERY_ROLE, jobs_for, get=detail_handler(JOB)),
    endpoint(
        "jobs/<uuid:pk>/file/",
        "job_file",
        EVERY_ROLE,
        lambda user: jobs_for(user).exclude(file_name=""),
        get=download_handler(lambda job: download(job.file, job.file_name), "What the job made"),
    ),
    endpoint(
        "jobs/<uuid:pk>/try-again/",
        "try_again",
        EVERY_ROLE,
        jobs_for,
        post=action_handler(services.try_again, None, JOB, on="job"),
    ),
]
