import json

from django.conf import settings
from django.core.management.base import BaseCommand, CommandError, CommandParser

from labcal.accounts.models import Laboratory
from labcal.operations import serving
from labcal.sample.laboratory import build_sample_laboratory


class Command(BaseCommand):
    help = "Sets up a sample laboratory if there is none, and serves it on this computer only."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000)

    def handle(self, *args: str, port: int, **options: object) -> None:
        listener = serving.listen("127.0.0.1", port)
        address = f"http://127.0.0.1:{listener.getsockname()[1]}/"
        kept = settings.DATA_DIR / "sample-sign-ins.json"
        with serving.migrated():
            if (laboratory := Laboratory.objects.first()) is None:
                kept.touch(0o600)
                kept.write_text(json.dumps(build_sample_laboratory(address)))
            elif not laboratory.is_sample:
                raise CommandError(
                    "This database holds a real laboratory. Set LABCAL_DATA_DIR to another folder."
                )
        self.stdout.write(f"The sample laboratory is at {address}")
        for name, password in (json.loads(kept.read_text()) if kept.exists() else {}).items():
            self.stdout.write(f"  {name:12}{password}")
        self.stdout.flush()
        serving.run(listener)
