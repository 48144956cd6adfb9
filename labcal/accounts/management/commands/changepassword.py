from getpass import getpass

from axes.utils import reset
from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.core.management.base import CommandError, CommandParser

from labcal.accounts import credentials
from labcal.accounts.commands import LaboratoryCommand
from labcal.accounts.models import User


class Command(LaboratoryCommand):
    help = (
        "Sets a user's password, ends their tokens and lifts a lock-out. It is audited as the operator's act."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument(
            "--reset-two-step", action="store_true", help="for someone who lost their app too"
        )
        parser.add_argument("--database", choices=["default"], help="as in Django's command")

    def handle(self, *args: str, username: str, reset_two_step: bool, **options: object) -> str:
        user = User.objects.filter(username=username).first()
        if user is None:
            raise CommandError(f"No user is called “{username}”.", returncode=2)
        password = getpass("Password: ")
        if password != getpass("Password (again): "):
            raise CommandError("The two passwords differ. Nothing was changed.")
        try:
            validate_password(password, user)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None
        credentials.let_back_in(user=user, password=password, without_two_step=reset_two_step)
        reset(username=user.username)
        return f"The password of {username} is changed."
