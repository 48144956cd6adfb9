from pathlib import Path

from django.core.management.base import BaseCommand, CommandError, CommandParser

from labcal.budgets.pdf import render_pdf
from labcal.budgets.validation import SimulationError, simulate, validation_report

FEWEST_POINTS = 20
USUAL_POINTS = 100
MOST_POINTS = 180  # 180 frequencies reach a power sensor's 18 GHz


class Command(BaseCommand):
    help = (
        "Runs the published examples and a simulated laboratory, and writes the software validation report."
        " It does not touch the laboratory's database."
    )
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--output", type=Path, default=Path("labcal-validation.pdf"), metavar="FILE")
        parser.add_argument(
            "--points",
            type=int,
            default=USUAL_POINTS,
            help=f"In each simulated calibration, {FEWEST_POINTS} to {MOST_POINTS}. 0 leaves the simulation out.",
        )
        parser.add_argument("--seed", type=int, default=1, help="Of the simulation.")

    def handle(self, *args: str, output: Path, points: int, seed: int, **options: object) -> None:
        if points and not FEWEST_POINTS <= points <= MOST_POINTS:
            raise CommandError(f"--points is 0, or from {FEWEST_POINTS} to {MOST_POINTS}.")
        report = validation_report()
        for outcome, _ in report["examples"]:
            self._line(outcome.passed, f"{outcome.example.title} ({outcome.example.source})")
        findings = []
        if points:
            self.stdout.write("The simulated laboratory is at work. This takes a minute or two.")
            self.stdout.flush()
            try:
                findings = simulate(points, seed)
            except SimulationError as error:
                raise CommandError(str(error)) from None
        for finding in findings:
            self._line(finding["passed"], f"{finding['subject']}: {finding['seen']}")
        failed = [finding for finding in findings if not finding["passed"]]
        simulation = {"findings": findings, "failed": failed, "points": points, "seed": seed}
        try:
            output.write_bytes(
                render_pdf("budgets/validation_pdf.html", {**report, "simulation": simulation})
            )
        except OSError as error:
            raise CommandError(f"Cannot write {output}: {error.strerror or error}.") from None
        self.stdout.write(f"The report is in {output.resolve()}")
        if report["failures"]:
            raise CommandError(f"{len(report['failures'])} of {len(report['examples'])} examples failed.")
        if failed:
            raise CommandError(
                f"{len(failed)} of {len(findings)} findings of the simulated laboratory failed."
            )

    def _line(self, passed: bool, text: str) -> None:
        self.stdout.write(f"{'ok    ' if passed else 'FAILED'}  {text}")
