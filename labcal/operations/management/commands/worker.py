import os
import threading

from django.core.management import call_command
from django.core.management.base import BaseCommand, CommandError, CommandParser

from labcal.common.schema import refuse_newer
from labcal.operations import housekeeping


class Command(BaseCommand):
    help = "Runs background jobs."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--check", action="store_true", help="only say whether a worker here is alive")

    def handle(self, *args: str, check: bool, **options: object) -> None:
        if not check:
            refuse_newer()
            os.nice(10)  # someone is waiting for a page, and nobody for a job
            threading.Thread(target=housekeeping.keep_house, daemon=True).start()
            call_command("db_worker", "--no-reload", verbosity=0)
        elif not housekeeping.is_alive():
            raise CommandError("No worker has finished a round in the last two minutes.")
