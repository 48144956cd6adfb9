"""What the commands that read files share: one answer for each file, and status 2 if any was refused."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Generic, TypeVar

from django.core.management.base import BaseCommand, CommandParser

from labcal.importers import limits
from labcal.parsing.errors import FileError

REFUSED = 2

Answer = TypeVar("Answer", bound=Mapping[str, object])  # what --json prints for a file


class FileCommand(BaseCommand, Generic[Answer]):
    requires_system_checks: list[str] = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
        parser.add_argument("--json", action="store_true", help="print one line of JSON for each file")

    def read(self, data: bytes, options: dict[str, Any]) -> Answer:
        raise NotImplementedError

    def for_people(self, answer: Answer) -> list[str]:
        raise NotImplementedError

    def handle(self, *args: str, **options: Any) -> None:
        refused = False
        for path in options["files"]:
            try:
                answer = self.read(_content(path), options)
            except FileError as error:
                refused = True
                if options["json"]:
                    self._print_json({"error": {"field": error.field, "message": error.message}})
                else:
                    self.stderr.write(f"{path}: {error.message}{self._hint(error.field, options)}")
                continue
            if options["json"]:
                self._print_json(answer)
            else:
                self.stdout.write("\n  ".join([str(path), *self.for_people(answer)]))
        if refused:
            raise SystemExit(REFUSED)

    def _print_json(self, answer: Mapping[str, object]) -> None:
        self.stdout.write(json.dumps(answer, allow_nan=False, default=float))

    def _hint(self, field: str, options: Mapping[str, object]) -> str:
        return f" (option --{field.replace('_', '-')})" if field in options else ""


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(limits.FILE_BYTES + 1)
    except OSError as error:
        raise FileError("file", f"The file cannot be opened: {error.strerror}.") from error
