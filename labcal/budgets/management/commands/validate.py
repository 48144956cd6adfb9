from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from labcal.budgets.validation import report_pdf, validate


class Command(BaseCommand):
    help = "Runs the published examples and writes the software validation report."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--output", type=Path, default=Path("labcal-validation.pdf"))

    def handle(self, *args: Any, **options: Any) -> str:
        report, path = validate(), options["output"]
        try:
            path.write_bytes(report_pdf(report))
        except OSError as error:
            raise CommandError(
                f"Cannot write {path}: {error.strerror}. Name another file with --output."
            ) from error
        if report["failed"]:
            raise CommandError(f"Failed: {', '.join(report['failed'])}. See {path}.")
        return f"All {len(report['outcomes'])} examples hold. The report is {path}."
