import json
from dataclasses import asdict

from django.core.management.base import CommandParser

from labcal.accounts.commands import LaboratoryCommand
from labcal.quality.recheck import differences, valid_certificates


class Command(LaboratoryCommand):
    help = "Lists the valid certificates whose results or verdicts would differ if they were computed now."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--json", action="store_true", help="Print one line of JSON.")

    def handle(self, *args: str, **options: object) -> str:
        differing = {}
        for certificate in valid_certificates().iterator(50):
            if listed := differences(certificate):
                differing[certificate.number] = listed
        if options["json"]:
            rows = [
                {"number": number, "differences": [asdict(difference) for difference in listed]}
                for number, listed in differing.items()
            ]
            return json.dumps({"certificates": rows})
        lines = [f"{number}  {difference}" for number, listed in differing.items() for difference in listed]
        return "\n".join(
            [*lines, f"{len(differing)} of {valid_certificates().count()} valid certificates would differ."]
        )
