import json
from datetime import date
from typing import Any

from django.core.management.base import CommandError, CommandParser

from labcal.accounts.commands import LaboratoryCommand
from labcal.equipment.selectors import standards
from labcal.quality.selectors import resting_on


class Command(LaboratoryCommand):
    help = "Lists the certificates that rest on a standard, directly or through others."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("serial")
        parser.add_argument(
            "--since", type=date.fromisoformat, default=date.min, help="measured from this ISO date"
        )
        parser.add_argument("--until", type=date.fromisoformat, default=date.max)
        parser.add_argument("--json", action="store_true")

    def handle(self, *args: Any, **options: Any) -> str:
        if not (found := standards().filter(serial=options["serial"])):
            message = f"No standard has the serial number “{options['serial']}”."
            if options["json"]:
                self.stdout.write(json.dumps({"error": {"field": "serial", "message": message}}))
            raise CommandError(message, returncode=2)
        certificates = (
            resting_on(found).filter(measured_on__range=(options["since"], options["until"])).reverse()
        )
        if options["json"]:
            return json.dumps(
                {"serial": options["serial"], "certificates": [one.number for one in certificates]}
            )
        lines = [
            f"{one.number}  {one.measured_on}  {one.status:10}  {one.instrument}" for one in certificates
        ]
        return "\n".join(lines) or "No certificate rests on it."
