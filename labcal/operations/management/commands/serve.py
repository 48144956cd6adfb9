from django.core.management.base import BaseCommand, CommandParser

from labcal.accounts.models import Laboratory
from labcal.accounts.selectors import setup_code
from labcal.operations import serving


class Command(BaseCommand):
    help = "Migrates the database and serves the laboratory."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--port", type=int, default=8000)
        parser.add_argument("--host", default="127.0.0.1", help="0.0.0.0 serves the network")
        parser.add_argument("--no-worker", action="store_true", help="leave jobs to `labcal worker`")

    def handle(self, *args: str, host: str, port: int, no_worker: bool, **options: object) -> None:
        listener = serving.listen(host, port)
        address = f"http://{host.replace('0.0.0.0', 'localhost')}:{listener.getsockname()[1]}/"
        with serving.migrated():
            laboratory = Laboratory.objects.first()
        if laboratory is None:
            self.stdout.write(f"Create the administrator at {address}first-start/?code={setup_code()}")
        elif laboratory.is_sample:
            self.stdout.write(
                "This is the sample laboratory. For a real one, set LABCAL_DATA_DIR to a new folder."
            )
        self.stdout.write(f"labcal is at {address}")
        self.stdout.flush()
        serving.run(listener, with_worker=not no_worker)
