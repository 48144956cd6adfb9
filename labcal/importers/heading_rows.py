"""Which rows above a log's data name its columns and give their units."""

import re
from dataclasses import dataclass, field

from labcal.importers import cells, headings
from labcal.importers.cells import Kind
from labcal.importers.shapes import LABVIEW_END, Shape, is_any_comment, is_setting, shape_of, uncommented
from labcal.importers.tables import Row, cell_at
from labcal.importers.unit_settings import stated_unit
from labcal.parsing.unit_names import logged_unit, narrow, unbracketed

_ROWS_ABOVE = 6
_COMMENTS_ABOVE = 60
_LONGEST_NAME = 4  # words
_PROSE = {"in", "on", "at", "of", "the", "with", "for", "by", "and", "to", "is", "are", "was", "from"}
_NAME_WITH_VALUE = re.compile(r"[:=]\s*[+-]?[0-9]|[:=]$|=")
# Campbell's loggers say under each name how its values were sampled.
_SAMPLING = {"", "Avg", "Smp", "Min", "Max", "Tot", "Std", "WVc"}
# An instrument's answer to *IDN?: maker, model, serial number and firmware.
_IDENTITY = re.compile(r"[^,0-9]+,[^,]*[0-9]{3}[^,]*,(?:0|[A-Z]*[0-9]{5,}),[^,]*[0-9][^,]*")
_UNIT_OF_THE_TIME_AXIS = re.compile(r"(?:h|x|horizontal) ?units?", re.IGNORECASE)
_MARKED_UNIT = re.compile(r"[(\[/_]")
_END_OF_A_HOBO_NAME = re.compile(r"GMT|[°%(]|\*[CF]|SEN S/N|LBL:")


@dataclass(frozen=True)
class Heading:
    names: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)  # a row of its own, under the names
    comment_line: int | None = None  # of the units, where the heading stands behind a comment mark


def find_heading(preamble: list[Row], sample: list[Row], usual: Shape, separator: str) -> Heading:
    counted = cells.is_sequence([row[0] for _, row in sample[:20]]) or sample[0][1][0] in ("0", "1")
    plain: list[Row] = []
    comments: list[Row] = []
    for line, row in reversed(preamble[-_COMMENTS_ABOVE:]):
        if not any(letter.isalnum() or letter in "%Ω" for letter in "".join(row)):
            continue
        if len(usual) == 1 and row[0].startswith((";", "*", "'")):  # the comment marks of other programs
            continue
        if _IDENTITY.fullmatch(",".join(row)):
            continue
        if not is_any_comment(row) or _heads_a_counter(row, usual, separator, counted):
            plain.append((line, _aligned(row, usual, separator)))
        elif not plain:
            # Between spaces, a # may be both: a comment mark, and the name of the counter.
            names_the_counter = counted and separator == " " and row[0] == "#" and len(row) == len(usual)
            comments.append(
                (line, _aligned(row if names_the_counter else uncommented(row), usual, separator))
            )
    numbered = counted or usual[0] is Kind.TIME
    written = _written_heading([row for _, row in plain[:_ROWS_ABOVE]], usual, separator, numbered)
    commented = _commented_heading(comments, usual)
    # A remark may stand between a heading and its data, and a title above a heading that is a comment.
    if commented and sum(map(bool, written.names)) < sum(map(bool, commented.names)):
        return commented
    return written


def _heads_a_counter(row: list[str], usual: Shape, separator: str, counted: bool) -> bool:
    """Whether a # is the name of the first column, as in HOBO's files, and no comment mark."""
    if row[0] != "#" or len(row) == 1 or usual[0] is not Kind.NUMBER or separator == " ":
        return False
    return counted or len(row) != len(usual) + 1


def _aligned(row: list[str], usual: Shape, separator: str) -> list[str]:
    """With one name for each column, where a heading splits otherwise than its data."""
    if separator == " " and len(row) > len(usual):  # a unit stays with its number
        return [name for name in row if name is row[0] or not headings.UNIT.match(name)]
    if separator == " " and len(row) == len(usual) - 1 and usual[:2] == (Kind.TIME, Kind.TIME):
        return [row[0], *row]  # a date and its time have one name
    if separator == "," and len(row) > len(usual) and any(name.startswith("GMT") for name in row):
        return _rejoined(row)
    return row


def _rejoined(row: list[str]) -> list[str]:
    """HOBO's names have commas in them, as in "Temp, °F", and an editor may drop their quotes."""
    names = row[:1]
    for name in row[1:]:
        if _END_OF_A_HOBO_NAME.match(name):
            names[-1] += f", {name}"
        else:
            names.append(name)
    return names


def _written_heading(rows: list[list[str]], usual: Shape, separator: str, numbered: bool) -> Heading:
    """`rows` run upwards from the data. `numbered` data starts with a counter or a time."""
    units: list[str] = []
    for index, row in enumerate(rows):
        if (not row[0] and set(row) <= _SAMPLING) or _states_a_setting(row, usual, numbered):
            continue
        named = [cell for cell, kind in zip(row, usual, strict=False) if cell and kind is not Kind.EMPTY]
        under_names = any(len(above) == len(row) > 2 for above in rows[index + 1 : index + 2])
        if not units and _are_units(named, under_names):
            units = [unbracketed(cell) for cell in row]
        elif _names_columns(row, named, usual, exactly=separator == " "):
            return Heading(row, units)
        elif len(row) > 1:
            break
    return Heading(units, units)


def _states_a_setting(row: list[str], usual: Shape, numbered: bool) -> bool:
    """Such as "Range: 10 mV", which is as wide as a heading of one or two columns."""
    if _UNIT_OF_THE_TIME_AXIS.fullmatch(row[0]):
        return True
    if stated_unit(row) and usual[0] is not Kind.TEXT:
        return True
    if len(usual) == 1 or len(row) == 1:
        return is_setting(row) and re.search(r"[0-9:=,;\t]", " ".join(row)) is not None
    has_a_value = len(row) == 2 and bool(cells.number_in(row[1]) or logged_unit(row[1]))
    return numbered and has_a_value and is_setting(row)


def _commented_heading(comments: list[Row], usual: Shape) -> Heading | None:
    """Scripts often write the names of their columns behind a comment mark. A remark names none."""
    units: list[str] = []
    units_line = None
    for line, row in comments if len(usual) > 1 else comments[:1]:
        if len(row) != len(usual):
            continue
        has_words = any(len(cell) > 3 and not logged_unit(unbracketed(cell)) for cell in row)
        if not units and _are_units(row, under_names=False) and not has_words:
            units = [unbracketed(cell) for cell in row]
            units_line = line
        elif _mentions_a_unit(row):
            continue
        elif _reads_as_names(row) and (len(row) > 1 or _reads_as_a_single_name(row[0])):
            return Heading(row, units, units_line or line)
    return Heading(units, units, units_line) if units else None


def _mentions_a_unit(row: list[str]) -> bool:
    """As "source mV" does. A heading marks its units, as in "U (mV)", or starts with a counter or a clock."""
    first = headings.bare(row[0])
    if headings.BOOKKEEPING.match(first) or first == "t":
        return False
    return any(headings.unit_in(cell) and not _MARKED_UNIT.search(narrow(cell)) for cell in row)


def _reads_as_names(row: list[str]) -> bool:
    for cell in filter(None, row):
        words = headings.bare(cell).split()
        is_remark = len(words) > _LONGEST_NAME or cell.lower() in _PROSE or _NAME_WITH_VALUE.search(cell)
        is_a_setting = (
            headings.SETTING.search(cell) and headings.unit_in(cell) and not cell.endswith((")", "]"))
        )
        if is_remark or is_a_setting or cells.kind_of(cell) is not Kind.TEXT:
            return False
    return True


def _reads_as_a_single_name(cell: str) -> bool:
    """Any comment fits above one column, so only the plainest form counts, such as "Voltage (mV)"."""
    name = headings.bare(cell)
    is_plain = re.fullmatch(r"[^\W\d]+(?: [^\W\d]+)?", name) and not headings.SETTING.search(name)
    return bool(is_plain and re.search(r"[)\]]$|/", narrow(cell)) and headings.unit_in(cell))


def _are_units(named: list[str], under_names: bool) -> bool:
    texts = [unbracketed(cell) for cell in named if cell.strip("-— ")]
    units = sum(bool(logged_unit(text)) for text in texts)
    are_letters = all(len(text) == 1 for text in texts) and "B" in texts  # channels A, B and C
    if not units or are_letters or any(headings.BOOKKEEPING.match(cell) for cell in named):
        return False
    return units * 2 >= len(texts) or under_names


def _names_columns(row: list[str], named: list[str], usual: Shape, exactly: bool) -> bool:
    if row[0] == LABVIEW_END or (row[0].endswith(":") and Kind.NUMBER in shape_of(row)):
        return False
    if exactly:
        return len(row) == len(usual)
    last_number = max(index for index, kind in enumerate(usual) if kind is Kind.NUMBER)
    return bool(cell_at(row, last_number)) or len(named) > max(1, len(usual) / 2)
