import json
from datetime import date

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

    def handle(self, *args: str, serial: str, since: date, until: date, **options: object) -> str:
        with_serial = standards().filter(serial=serial)
        if not with_serial:
            message = f"No standard has the serial number “{serial}”."
            if options["json"]:
                self.stdout.write(json.dumps({"error": {"field": "serial", "message": message}}))
            raise CommandError(message, returncode=2)
        certificates = resting_on(with_serial).filter(measured_on__range=(since, until)).reverse()
        if options["json"]:
            numbers = [certificate.number for certificate in certificates]
            return json.dumps({"serial": serial, "certificates": numbers})
        lines = [
            f"{certificate.number}  {certificate.measured_on}  {certificate.status:10}  {certificate.instrument}"
            for certificate in certificates
        ]
        return "\n".join(lines) or "No certificate rests on it."
