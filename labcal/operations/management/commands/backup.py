from pathlib import Path

from django.core.management.base import CommandError, CommandParser

from labcal.accounts.commands import LaboratoryCommand
from labcal.common.errors import Refused
from labcal.operations import backups, passphrases


class Command(LaboratoryCommand):
    help = "Saves the whole laboratory, with its signing key, in one file. It can run while serving."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path)
        parser.add_argument(
            "--passphrase",
            action="store_true",
            help=f"ask for one, and encrypt the backup. A script sets {passphrases.VARIABLE} instead",
        )

    def handle(self, *args: str, file: Path, passphrase: bool, **options: object) -> str:
        secret = passphrases.given(ask=passphrase, twice=True)
        if 0 < len(secret) < passphrases.SHORTEST:
            raise CommandError(f"A passphrase has at least {passphrases.SHORTEST} characters.")
        try:
            head = backups.write(file, secret)
        except OSError as error:
            raise CommandError(f"Cannot write {file}: {error.strerror}.") from error
        except Refused as refusal:
            raise CommandError(refusal.message) from refusal
        return f"Saved to {file}.\nHead of the audit chain: {head}"
