from datetime import timedelta

from django.db.models import QuerySet
from django.utils import timezone

from labcal.calibrations.models import Run
from labcal.runner.plan import LEASE_SECONDS


def live_runs() -> QuerySet[Run]:
    """The runs that have not ended, and have reported lately."""
    return Run.objects.filter(ended=False, seen_at__gt=timezone.now() - timedelta(seconds=LEASE_SECONDS))
