"""Logs whose lines must be rearranged before they are a table: "T=23.0 RH=45" and "1 mA 998.5"."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from itertools import islice

from labcal.importers import cells
from labcal.importers.separators import COMMENT, Row

_SAMPLE = 300
_NAME = re.compile(r"(?:^|(?<=[ ,;|\t]))([^\W\d][\w()/°%\[\]]{0,30})(?:=|:(?=[+-]?[0-9]))")
_NAME_AND_NUMBER = re.compile(r"[^\W\d][\w)\]]*[=:][+-]?[0-9]")
_BETWEEN = " ,;|\t"
_COUNTER_AND_UNIT = re.compile(r"([0-9]{1,9}) (\D+)")


def _named_cells(line: str) -> tuple[tuple[str, ...], list[str]]:
    """The heading and the cells of a line. What stands before the first name, such as a time, has none."""
    lead, *pairs = _NAME.split(line)
    unnamed = [cell.strip() for cell in re.split(r"[,;|\t]", lead.strip(_BETWEEN)) if cell.strip()]
    values = [value.strip(_BETWEEN) for value in pairs[1::2]]
    return (*("" for _ in unnamed), *pairs[::2]), [*unnamed, *values]


def names_in_cells(lines: Iterable[str]) -> tuple[str, ...]:
    """The heading of a log in which most lines give the same names to their values. Otherwise it is empty."""
    sample = [line[:4000] for line in islice(lines, _SAMPLE) if line.strip() and not COMMENT.match(line)]
    named = [_named_cells(line) for line in sample if _NAME_AND_NUMBER.search(line)]
    # Beside a bare number, "range=10" is a remark on a reading.
    headings = Counter(names for names, row in named if any(names) and not _has_bare_reading(names, row))
    if not headings:
        return ()
    names, count = headings.most_common(1)[0]
    if count <= max(1, len(sample) / 2):
        return ()
    ends_in_other_data = not _NAME.search(sample[-1]) and cells.number_in(sample[-1].split(",")[0].strip())
    return () if ends_in_other_data else names


def _has_bare_reading(names: tuple[str, ...], row: list[str]) -> bool:
    unnamed = [cell for cell in row[: names.count("")] if cells.kind_of(cell) is not cells.Kind.TIME]
    return any(cells.number_in(word) for cell in unnamed for word in cell.split())


def rows_of_named_cells(lines: Iterable[str], heading: tuple[str, ...]) -> Iterator[Row]:
    """A line with other names stays whole, so that it is listed as left out."""
    is_headed = False
    for line, text in enumerate(lines, 1):
        names, row = _named_cells(text)
        if names == heading and not COMMENT.match(text):
            if not is_headed:
                yield line - 1, list(heading)
                is_headed = True
            yield line, row
        elif text.strip():
            yield line, [text.strip()]


def has_units_behind_a_counter(rows: Iterable[Row]) -> bool:
    """Splitting at spaces keeps a number with the unit behind it, but a counter has no unit."""
    data = [row for _, row in islice(rows, _SAMPLE) if len(row) > 1 and row[0][:1].isdigit()]
    counts = [row[0].partition(" ")[0] for row in data]
    if not cells.is_sequence(counts) or int(counts[1]) != int(counts[0]) + 1:
        return False
    following = [cells.number_in(row[1]) for row in data if _COUNTER_AND_UNIT.fullmatch(row[0])]
    return bool(following) and all(number and not number.rest for number in following)


def with_counter_apart(rows: Iterable[Row]) -> Iterator[Row]:
    for line, row in rows:
        joined = _COUNTER_AND_UNIT.fullmatch(row[0])
        yield line, [*joined.groups(), *row[1:]] if joined else row
