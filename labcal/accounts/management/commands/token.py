from django.core.management.base import CommandError, CommandParser

from labcal.accounts.commands import LaboratoryCommand
from labcal.accounts.models import User
from labcal.accounts.tokens import create_token_at_the_server


class Command(LaboratoryCommand):
    help = "Prints a new API token for a user. It is audited as the operator's act."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")

    def handle(self, *args: str, username: str, **options: object) -> str:
        user = User.objects.filter(username=username, is_active=True).first()
        if user is None:
            raise CommandError(f"No active user is called “{username}”.", returncode=2)
        return create_token_at_the_server(user)
