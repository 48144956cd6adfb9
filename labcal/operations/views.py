from django.db import Error, connection
from django.http import HttpRequest, HttpResponse, JsonResponse
from django_tasks_db.models import DBTaskResult

from labcal.common.access import ADMIN, MANAGER, allow, public
from labcal.common.lists import Column, list_page, searching

JOB_COLUMNS = [
    Column("Asked for", "enqueued_at"),
    Column("Job", lambda job: job.task_path.rpartition(".")[2].replace("_", " ").capitalize()),
    Column(
        "State",
        "get_status_display",
        badge=lambda job: {"SUCCESSFUL": "good", "FAILED": "bad"}.get(job.status, "info"),
    ),
    Column("Finished", "finished_at"),
    Column("Cause of failure", lambda job: job.exception_class_path.rpartition(".")[2]),
]


@public
def health(request: HttpRequest) -> HttpResponse:
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return JsonResponse({"status": "no database"}, status=503)
    return JsonResponse({"status": "ok"})


@allow(MANAGER, ADMIN)
def jobs(request: HttpRequest) -> HttpResponse:
    return list_page(
        request,
        DBTaskResult.objects.order_by("-enqueued_at"),
        JOB_COLUMNS,
        title="Background jobs",
        filters=searching("task_path", "status"),
        intro="Certificate files that fail are tried again every minute.",
        empty="No job has run yet.",
    )
