from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from labcal.budgets.pdf import render_pdf
from labcal.budgets.validation import validation_report


class Command(BaseCommand):
    help = "Runs the published examples and writes the software validation report. Needs no database."
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--output", type=Path, default=Path("labcal-validation.pdf"), metavar="FILE")

    def handle(self, *args: Any, output: Path, **options: Any) -> None:
        report = validation_report()
        for outcome, _ in report["examples"]:
            example = outcome.example
            self.stdout.write(
                f"{'ok    ' if outcome.passed else 'FAILED'}  {example.title} ({example.source})"
            )
        try:
            output.write_bytes(render_pdf("budgets/validation_pdf.html", report))
        except OSError as error:
            raise CommandError(f"Cannot write {output}: {error.strerror or error}.") from None
        self.stdout.write(f"The report is in {output.resolve()}")
        if report["failures"]:
            raise CommandError(f"{len(report['failures'])} of {len(report['examples'])} examples failed.")
