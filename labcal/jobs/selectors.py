from typing import Any

from django.db.models import QuerySet

from labcal.common.access import ADMIN, MANAGER, holds
from labcal.jobs.models import Job


def jobs_for(user: Any) -> QuerySet[Job]:
    jobs = Job.objects.defer("file", "arguments").select_related("owner")
    return jobs if holds(user, MANAGER, ADMIN) else jobs.filter(owner=user.pk or 0)
