from pathlib import Path
from typing import Any

from django.core.management.base import CommandError, CommandParser

from labcal.accounts.commands import LaboratoryCommand
from labcal.operations import backups


class Command(LaboratoryCommand):
    help = "Saves the whole laboratory, with its signing key, in one file. It can run while serving."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: Any, **options: Any) -> str:
        try:
            backups.write(options["file"])
        except OSError as error:
            raise CommandError(f"Cannot write {options['file']}: {error.strerror}.") from error
        return f"Saved to {options['file']}."
