"""The `labcal` command."""

import os
import secrets
import sys
from importlib import import_module

from labcal.console import spell_out_missing_characters

COMMANDS = """\
labcal demo [--port N]          serve a sample laboratory
labcal serve [--port N]         serve a real laboratory
labcal worker                   run background jobs apart from `serve --no-worker`
labcal token USERNAME           print a new API token
labcal changepassword USERNAME  let someone back in
labcal run ID --url URL         take a calibration's readings from instruments
labcal budget FILE...           evaluate uncertainty budgets
labcal readings FILE            read a file of readings
labcal read-dcc FILE            read a digital calibration certificate
labcal impact SERIAL            list the certificates that rest on a standard
labcal validate                 run the published examples and a simulated laboratory
labcal verify                   check that no record was changed behind labcal's back
labcal recheck                  list issued certificates whose results would now differ
labcal backup FILE              save everything in one file
labcal restore FILE             load a backup into an empty laboratory

`labcal COMMAND --help` says more; `labcal help` also lists Django's commands."""
# These start without the project's settings and apps, so that they work on a Windows bench computer.
FILE_COMMANDS = {"budget": "budgets", "readings": "importers", "read_dcc": "importers"}  # each with its app


def main() -> None:
    spell_out_missing_characters()
    arguments = sys.argv[1:]
    if not arguments or arguments[0] in ("-h", "--help"):
        print(COMMANDS)
        return
    if not arguments[0].startswith("-"):
        arguments[0] = arguments[0].replace("-", "_")
    if arguments[0] == "run":
        from labcal.runner import command

        sys.exit(command.main(arguments[1:]))
    if arguments[0] in FILE_COMMANDS:
        _file_command(arguments)
    else:
        _django_command(arguments)


def _file_command(arguments: list[str]) -> None:
    from django.conf import settings

    settings.configure(USE_I18N=False)
    name = arguments[0]
    module = import_module(f"labcal.{FILE_COMMANDS[name]}.management.commands.{name}")
    module.Command().run_from_argv(["labcal", *arguments])


def _django_command(arguments: list[str]) -> None:
    if arguments[0] == "validate":
        os.environ.setdefault("LABCAL_SECRET_KEY", secrets.token_urlsafe(50))  # spares the data folder
    os.environ["DJANGO_SETTINGS_MODULE"] = "labcal.settings"
    from django.core.management import execute_from_command_line

    execute_from_command_line(["labcal", *arguments])
