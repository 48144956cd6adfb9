from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from labcal.operations import backups, serving


class Command(BaseCommand):
    help = "Loads a backup into an empty database."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> str:
        with serving.migrated():
            backups.load(options["file"])
        return "Restored."
