import re
from decimal import Decimal
from typing import Any, TypedDict

from django.core.management.base import CommandParser

from labcal.importers.management.base import FileCommand
from labcal.importers.readings import open_log
from labcal.importers.separators import SEPARATORS
from labcal.importers.text import ENCODINGS
from labcal.parsing.errors import FileError

_MOST_LISTED = 20


class LineRemark(TypedDict):
    line: int
    reason: str


class Answer(TypedDict):
    column: str | None
    n: int
    mean: Decimal
    s: Decimal | None
    unit: str | None
    excluded: list[LineRemark]
    flags: list[LineRemark]
    notes: list[str]


class Command(FileCommand[Answer]):
    help = "Read a file of readings and print their number, mean and standard deviation."

    def add_arguments(self, parser: CommandParser) -> None:
        super().add_arguments(parser)
        parser.add_argument("--column", metavar="NAME_OR_NUMBER", help="columns count from 1")
        parser.add_argument("--rows", metavar="FIRST-LAST", help="lines of the file, such as 12-71 or 12-")
        parser.add_argument(
            "--only", metavar="NAME", help="one channel or function of a mixture, such as 2 or DC"
        )
        parser.add_argument("--unit", help="the unit of the numbers; it overrules the file's")
        parser.add_argument("--decimal-mark", choices=[".", ","], help="for numbers such as 1,234")
        parser.add_argument("--separator", choices=SEPARATORS)
        parser.add_argument("--encoding", choices=ENCODINGS)
        parser.add_argument("--sheet", metavar="NAME")

    def read(self, data: bytes, options: dict[str, Any]) -> Answer:
        rows = re.fullmatch(r"([0-9]{0,9})-([0-9]{0,9})", options["rows"] or "-")
        if not rows:
            raise FileError("rows", "Give the rows as two line numbers, such as 12-71.")
        log = open_log(
            data, sheet=options["sheet"], separator=options["separator"], encoding=options["encoding"]
        )
        series = log.series(
            options["column"],
            first_line=int(rows[1] or 0),
            last_line=int(rows[2] or 0),
            unit=options["unit"],
            decimal_mark=options["decimal_mark"],
            only=options.get("only"),
        )
        return {
            "column": (series.column.name or str(series.column.number)) if series.column else None,
            "n": series.n,
            "mean": series.mean,
            "s": series.s,
            "unit": series.unit,
            "excluded": [{"line": remark.line, "reason": remark.reason} for remark in series.excluded],
            "flags": [{"line": remark.line, "reason": remark.reason} for remark in series.flags],
            "notes": series.notes,
        }

    def for_people(self, answer: Answer) -> list[str]:
        unit = answer["unit"] or ""
        scatter = "needs two readings" if answer["s"] is None else f"{float(answer['s']):.6g} {unit}"
        lines = [
            f"Column    {answer['column'] or 'all'}",
            f"n         {answer['n']}",
            f"Mean      {float(answer['mean']):.13g} {unit}",
            f"s         {scatter}",
        ]
        for label, remarks in (("Excluded", answer["excluded"]), ("Flagged", answer["flags"])):
            lines += [
                f"{label:9} line {remark['line']}: {remark['reason']}" for remark in remarks[:_MOST_LISTED]
            ]
            if len(remarks) > _MOST_LISTED:
                lines.append(f"{label:9} {len(remarks) - _MOST_LISTED} more; --json lists them all")
        return [line.rstrip() for line in lines] + [f"Note      {note}" for note in answer["notes"]]
