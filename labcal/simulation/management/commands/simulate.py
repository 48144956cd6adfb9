import json
from dataclasses import asdict

from django.core.management.base import BaseCommand, CommandError, CommandParser

from labcal.accounts.models import Laboratory
from labcal.operations import serving
from labcal.simulation import findings
from labcal.simulation.trials import TRIALS
from labcal.simulation.workshop import Staff


class Command(BaseCommand):
    help = "Runs the simulated laboratory in an empty database, and prints its findings as JSON. `validate` calls it."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--points", type=int, required=True)
        parser.add_argument("--seed", type=int, required=True)

    def handle(self, *args: str, points: int, seed: int, **options: object) -> str:
        with serving.migrated():
            if Laboratory.objects.exists():
                raise CommandError(
                    "This database holds a laboratory. Use `labcal validate`, which makes its own."
                )
            staff = Staff.of_new_laboratory()
            listed = [
                *findings.of_trials(staff, TRIALS, seed, points),
                findings.rewording(staff, TRIALS, seed),
            ]
        return json.dumps([asdict(finding) for finding in listed])
