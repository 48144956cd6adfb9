import re
from argparse import ArgumentTypeError

from django.core.management.base import CommandError, CommandParser

from labcal.accounts.commands import LaboratoryCommand
from labcal.audit import chain
from labcal.certificates.models import Certificate
from labcal.certificates.verification import faults
from labcal.common.one_state import one_state


def _head(text: str) -> chain.Head:
    parts = re.fullmatch(r"([0-9]{1,18}):([0-9a-f]{64})", text.strip().lower())
    if not parts:
        raise ArgumentTypeError("a head is a number, a colon and 64 hexadecimal digits, as verify prints it")
    return chain.Head(int(parts[1]), parts[2])


class Command(LaboratoryCommand):
    help = (
        "Checks the audit chain and the records that it holds, re-hashes the issued files, recomputes every"
        " snapshot and checks the numbering."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--head", type=_head, help="a head of the audit chain that an earlier run or a backup printed"
        )

    def handle(self, *args: str, head: chain.Head | None, **options: object) -> str:
        with one_state():
            if failures := list(faults(head)):
                raise CommandError("\n".join(failures))
            return f"{Certificate.objects.count()} certificates verified.\nHead of the audit chain: {chain.head()}"
