import sys
from pathlib import Path

from django.core.management.base import BaseCommand, CommandError, CommandParser

from labcal.operations import backups, passphrases, serving


def _passphrase() -> str:
    if passphrase := passphrases.given(ask=sys.stdin.isatty()):
        return passphrase
    raise CommandError(
        f"This backup has a passphrase. Run this in a terminal, or set {passphrases.VARIABLE}."
    )


class Command(BaseCommand):
    help = "Loads a backup into an empty database. It asks for the passphrase if there is one."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)

    def handle(self, *args: str, file: Path, **options: object) -> str:
        with serving.migrated():
            backups.load(file, _passphrase)
        return "Restored."
