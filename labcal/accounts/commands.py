from django.core.management.base import BaseCommand, CommandError
from django.db import connection
from django.utils import timezone

from labcal.accounts.models import Laboratory
from labcal.common.schema import is_migrated, refuse_newer


class LaboratoryCommand(BaseCommand):
    """A command that works on an existing laboratory, in its time zone."""

    requires_system_checks: list[str] = []

    def execute(self, *args: object, **options: object) -> str | None:
        has_tables = Laboratory._meta.db_table in connection.introspection.table_names()
        if not has_tables or not Laboratory.objects.exists():
            raise CommandError(
                "There is no laboratory here yet. Start `labcal serve` or `labcal demo` first."
            )
        refuse_newer()
        if not is_migrated():
            raise CommandError(
                "This database is from an earlier labcal. To keep it as it is, back it up with that version, or"
                " copy the data folder (on PostgreSQL, use pg_dump). Then run `labcal migrate`,"
                " and repeat this command."
            )
        with timezone.override(Laboratory.current().time_zone):
            return super().execute(*args, **options)
