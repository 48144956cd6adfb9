import json
import sys
from pathlib import Path

from django.core.management.base import BaseCommand, CommandError, CommandParser

from labcal.budgets.reports import text_report
from labcal.budgets.request_files import MAX_BYTES, read_request
from procedures.gum import RequestError
from procedures.requests import evaluate_request


class Command(BaseCommand):
    help = "Evaluates uncertainty budgets from JSON request files. Needs no database."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE", help="a request; - is standard input")
        parser.add_argument("--json", action="store_true", help="print one line of JSON for each file")

    def handle(self, *args: str, files: list[str], **options: object) -> None:
        refused = 0
        for name in files:
            try:
                result = evaluate_request(read_request(_content(name))).to_json()
            except RequestError as error:
                refused += 1
                if options["json"]:
                    self.stdout.write(json.dumps(error.to_json()))
                else:
                    self.stderr.write(f"{name}: {error}")
                continue
            if options["json"]:
                self.stdout.write(json.dumps(result, allow_nan=False))
            else:
                self.stdout.write(f"{name}\n{text_report(result)}\n\n")
        if refused:
            raise CommandError(f"{refused} of {len(files)} requests refused.", returncode=2)


def _content(name: str) -> bytes:
    if name == "-":
        return sys.stdin.buffer.read(MAX_BYTES + 1)
    try:
        with Path(name).open("rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise RequestError("file", f"Cannot read {name}: {error.strerror}.") from None
