"""All that a preview shows of a log and that its import needs, so that a long log is read only once."""

import json
from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from decimal import Decimal

from labcal.importers.extraction import Remark
from labcal.importers.mixtures import Mixture, Part
from labcal.importers.readings import open_log
from labcal.importers.series import Reading, Series
from labcal.importers.text import ENCODINGS
from labcal.parsing.errors import FileError
from procedures.calibration.cells import MOST_ROWS

_MOST_REMARKS = 50

Options = list[tuple[str, str]]  # each value with its label


@dataclass(frozen=True)
class Choices:
    """What the user has said of a log. Whatever is empty is left to the file."""

    sheet: str = ""
    encoding: str = ""
    separator: str = ""
    column: int | None = None
    only: str = ""
    first_line: int | None = None
    last_line: int | None = None
    unit: str = ""
    decimal_mark: str = ""


@dataclass(frozen=True)
class Summary:
    """A series of any length, in a few kilobytes."""

    n: int
    mean: Decimal
    s: Decimal | None
    unit: str  # empty if neither the file nor the user states one
    readings: list[Reading]  # one more than a point's series holds, at most
    last_line: int
    excluded: list[Remark]  # the first of them
    more_excluded: int
    flags: list[Remark]
    more_flags: int
    notes: list[str]


@dataclass(frozen=True)
class Preview:
    choices: Choices  # with the sheet and the column that were taken
    options: dict[str, Options] = field(default_factory=dict)  # by the name of the choice
    summary: Summary | None = None
    question: tuple[str, str] | None = None  # in place of a summary: the field and message of a FileError

    def to_json(self) -> bytes:
        return json.dumps(asdict(self), default=str).encode()

    @classmethod
    def from_json(cls, text: bytes) -> "Preview":
        stored = json.loads(text)
        options = {
            name: [(value, label) for value, label in listed] for name, listed in stored["options"].items()
        }
        summary = stored["summary"]
        if summary:
            summary["mean"] = Decimal(summary["mean"])
            summary["s"] = Decimal(summary["s"]) if summary["s"] else None
            summary["readings"] = [
                Reading(line, text, Decimal(value)) for line, text, value in summary["readings"]
            ]
            for name in ("excluded", "flags"):
                summary[name] = [Remark(*remark) for remark in summary[name]]
        return cls(
            Choices(**stored["choices"]),
            options,
            Summary(**summary) if summary else None,
            tuple(stored["question"]) if stored["question"] else None,
        )


def summarise(series: Series) -> Summary:
    return Summary(
        n=series.n,
        mean=series.mean,
        s=series.s,
        unit="" if series.is_unit_assumed else series.unit or "",
        readings=list(series.readings[: MOST_ROWS + 1]),
        last_line=series.readings[-1].line,
        excluded=series.excluded[:_MOST_REMARKS],
        more_excluded=max(len(series.excluded) - _MOST_REMARKS, 0),
        flags=series.flags[:_MOST_REMARKS],
        more_flags=max(len(series.flags) - _MOST_REMARKS, 0),
        notes=series.notes,
    )


def preview_log(
    data: bytes, choices: Choices, to_unit: str, progress: Callable[[int, int], None] | None = None
) -> Preview:
    """`progress` is told now and then of the line that has been reached, and of how many there are."""
    options: dict[str, Options] = {}
    try:
        log = open_log(
            data,
            sheet=choices.sheet or None,
            separator=choices.separator or None,
            encoding=choices.encoding or None,
        )
        options["column"] = [(str(column.number), column.label) for column in log.columns]
        if len(log.table.sheets) > 1:
            options["sheet"] = [(name, name) for name in log.table.sheets]
            choices = replace(choices, sheet=log.table.sheet)
        if log.table.encoding_guessed or choices.encoding:
            options["encoding"] = list(ENCODINGS.items())
        if choices.column is None:
            choices = replace(choices, column=log.suggested or None)
        series = log.series(
            choices.column,
            first_line=choices.first_line,
            last_line=choices.last_line,
            unit=choices.unit or None,
            to_unit=to_unit,
            decimal_mark=choices.decimal_mark or None,
            only=choices.only or None,
            progress=(lambda line: progress(line, log.table.lines)) if progress else None,
        )
    except FileError as error:
        if isinstance(error, Mixture):
            options["only"] = part_options(error.parts)
        return Preview(choices, options, question=(error.field, error.message))
    if series.parts:
        options["only"] = part_options(series.parts)
    return Preview(choices, options, summarise(series))


def part_options(parts: list[Part]) -> Options:
    return [(part.name, part.label) for part in parts]
