from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import connection
from django.utils import timezone

from labcal.accounts.models import Laboratory


class LaboratoryCommand(BaseCommand):
    """A command that works on an existing laboratory, in its time zone."""

    requires_system_checks: list[str] = []

    def execute(self, *args: Any, **options: Any) -> Any:
        if (
            Laboratory._meta.db_table not in connection.introspection.table_names()
            or not Laboratory.objects.exists()
        ):
            raise CommandError(
                "There is no laboratory here yet. Start `labcal serve` or `labcal demo` first."
            )
        with timezone.override(Laboratory.current().time_zone):
            return super().execute(*args, **options)
