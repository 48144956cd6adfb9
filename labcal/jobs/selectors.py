from typing import TYPE_CHECKING

from django.db.models import QuerySet

from labcal.common.access import ADMIN, MANAGER, holds
from labcal.jobs.models import Job

if TYPE_CHECKING:
    from labcal.accounts.models import User


def jobs_for(user: "User") -> QuerySet[Job]:
    jobs = Job.objects.defer("file", "arguments").select_related("owner")
    return jobs if holds(user, MANAGER, ADMIN) else jobs.filter(owner=user.pk or 0)
