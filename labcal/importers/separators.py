"""Finding what separates a text file's cells, and splitting its lines by it."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, compress, islice

from labcal.importers import cells
from labcal.importers.cells import Kind
from labcal.parsing.errors import FileError, quoted
from labcal.parsing.unit_names import logged_unit

Row = tuple[int, list[str]]  # the number of its line, and its cells

SEPARATORS = {"tab": "\t", "semicolon": ";", "bar": "|", "comma": ",", "space": " ", "none": "\n"}
COMMENT = re.compile(r"\s*\"?(?:#(?![0-9]|N/A|[A-Z/0]+[!?]|\"?[,;\t])|//|!|%(?![,;\t]))")

_CANDIDATES = ("\t", ";", "|", "，", ",", " ", "\n")  # in the order in which a tie is decided
_DECLARED = re.compile(r"\"?sep=([,;\t|])\"?[,;]*", re.IGNORECASE)
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_BELONGS_TO_PREVIOUS = re.compile(r"[(\[（［](?!@).*[)\]）］]|#|[AP]M")
_TAKES_A_FUNCTION = re.compile(r"[VA]$|(?i:volt\w*|amp\w*|current)$|^[UI]$")
_NAME_AND_VALUE = re.compile(r'[ "]*[^\W\d][^:=,;\t]{0,40}[:=](?![0-9]{2})')
# In "10:00:00 -4,7" the -4 is no offset from UTC.
_SIGNED_AFTER_A_TIME = re.compile(r":[0-9]{2} +[+-](?!0[0-9])[0-9]{1,4},[0-9]+(?: |$)")
_MORE_THAN_NUMBERS = re.compile(r'"|[ \t][^ \t0-9+-]')
_QUOTES_AND_BLANKS = '"\t\v\f\x1c\x1d\x1e\x1f'  # those of ASCII, but for the space
_LINES_IN_A_CELL = 50
_BLOCK = 200  # lines split at a time
_SAMPLE = 300


def split_lines(lines: Iterable[str], separator: str) -> Iterator[Row]:
    """Each row with the number of the line it starts on. A stray quote never swallows later lines."""
    return chain.from_iterable(_blocks_of_rows(iter(lines), separator))


def _blocks_of_rows(lines: Iterator[str], separator: str) -> Iterator[Iterable[Row]]:
    ahead = list(islice(lines, _BLOCK + _LINES_IN_A_CELL))
    if ahead and _DECLARED.fullmatch(ahead[0]):
        ahead[0] = ""
    first_line = 1
    while ahead:
        rows = _split_block(ahead, separator)
        if _may_be_padded(ahead[: len(rows)], separator):
            rows = [list(map(str.strip, row)) for row in rows]
        for row in rows:
            while row and not row[-1]:
                row.pop()
        yield compress(enumerate(rows, first_line), rows)
        first_line += len(rows)
        ahead = [*ahead[len(rows) :], *islice(lines, len(rows))]


def _may_be_padded(block: list[str], separator: str) -> bool:
    """Whether a cell may start or end with a space. Looking is quicker than stripping each cell."""
    text = separator.join(["", *block, ""])
    if not text.isascii() or any(letter in text for letter in _QUOTES_AND_BLANKS if letter != separator):
        return True
    return " " in text and (f" {separator}" in text or f"{separator} " in text)


def _split_block(ahead: list[str], separator: str) -> list[list[str]]:
    """A row for each of the first lines. A line that goes on with a quoted cell has an empty row."""
    block = ahead[:_BLOCK]
    if separator == " ":
        return [_words(line) for line in block]
    if '"' not in "".join(block):
        return [line.split(separator) for line in block]
    with suppress(csv.Error):
        rows = list(csv.reader(block, delimiter=_delimiter(separator), skipinitialspace=True, strict=True))
        if len(rows) == len(block):
            return rows
    rows = []
    while len(rows) < len(block):
        row, length = _quoted_row(ahead, len(rows), separator)
        rows += [row, *([] for _ in range(length - 1))]
    return rows


def _delimiter(separator: str) -> str:
    return "\x1f" if separator == "\n" else separator


def _quoted_row(lines: Sequence[str], index: int, separator: str) -> tuple[list[str], int]:
    delimiter = _delimiter(separator)
    ahead = (lines[at] + "\n" for at in range(index, min(index + _LINES_IN_A_CELL, len(lines))))
    reader = csv.reader(ahead, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        return next(reader), reader.line_num
    except csv.Error:
        pass
    try:
        return next(csv.reader([lines[index]], delimiter=delimiter, skipinitialspace=True)), 1
    except csv.Error:
        return lines[index].split(delimiter), 1


def _words(line: str) -> list[str]:
    """Split at spaces, but keep "1.5 mV" and "Voltage (V)" whole."""
    if line.isascii() and not _MORE_THAN_NUMBERS.search(line):
        return line.split()
    words: list[str] = []
    for in_quotes, bare in _WORD.findall(line):
        if words and bare and _belongs_to(words[-1], bare):
            words[-1] += f" {bare}"
        else:
            words.append(bare or in_quotes)
    return words


def _belongs_to(previous: str, word: str) -> bool:
    after_number = previous[-1:].isdigit()
    if word in ("AC", "DC", "AC+DC"):
        return _TAKES_A_FUNCTION.search(previous) is not None
    if _BELONGS_TO_PREVIOUS.fullmatch(word) or (word in ("UTC", "GMT") and ":" in previous):
        return True
    return after_number and ":" not in previous[-7:] and not word[0].isdigit() and bool(logged_unit(word))


def declared_separator(lines: Sequence[str]) -> str | None:
    declared = _DECLARED.fullmatch(lines[0])
    return declared[1] if declared else None


def separator_of_records(lines: Iterable[str]) -> str:
    """For a table of mostly words: the separator that splits the most rows."""
    sample = list(islice(lines, _SAMPLE))

    split_rows = {
        separator: sum(len(row) > 1 for _, row in split_lines(sample, separator)) for separator in "\t;|,"
    }
    most_rows = max(split_rows.values())
    likely = [separator for separator, rows in split_rows.items() if rows >= 0.9 * most_rows]
    # An unquoted comma in an address is common; a semicolon or tab on every line is no accident.
    return likely[0] if most_rows else "\n"


def separator_of_numbers(lines: Iterable[str]) -> str:
    """For a log: the separator that makes numbers and times of as much of each line as possible."""
    filled = (line[:4000] for line in lines if line.strip(' \t,;"') and not COMMENT.match(line))
    sample = list(islice(filled, _SAMPLE))
    scored = [(line, _scores(line)) for line in sample]
    scored = [(line, scores) for line, scores in scored if any(scores.values())]
    numeric = [line for line, _ in scored]
    # One spoilt line must not bring in a separator that most of the others lack.
    half = sum(map(_weight, numeric)) / 2
    votes = {
        separator: 0.0
        for separator in _CANDIDATES
        if separator == "\n" or sum(_weight(line) for line in numeric if _occurs(separator, line)) >= half
    }
    for line, scores in scored:
        best = max(scores[separator] for separator in votes)
        for separator in votes:
            votes[separator] += _weight(line) if scores[separator] == best else 0
    winners = [separator for separator, count in votes.items() if count >= 0.9 * max(votes.values())]
    for separator in winners:
        weight_split = sum(_weight(line) for line in numeric if len(_split(line, separator)) > 1)
        if weight_split <= half:
            continue
        if separator not in ", " or "\n" not in winners or _are_columns(sample, separator):
            return separator
    # One column, perhaps with a separator left at the end of each line.
    return winners[0] if "\n" not in winners else "\n"


def _occurs(separator: str, line: str) -> bool:
    return separator in line or (separator == " " and "\t" in line)


def _scores(line: str) -> dict[str, int]:
    scores = {separator: _recognised(line, separator) for separator in _CANDIDATES}
    if _SIGNED_AFTER_A_TIME.search(line):
        scores[","] = 0
    if any(scores[separator] and _holds_cells(line, separator) for separator in "\t;|,"):
        scores[" "] = 0
    return scores


def _weight(line: str) -> float:
    """Lines that start with a word are mostly preamble, and those such as "Range: 10" nearly always."""
    if _NAME_AND_VALUE.match(line):
        return 0.001
    return 0.05 if line.lstrip(' "')[:1].isalpha() else 1


def _split(line: str, separator: str) -> list[str]:
    return next(split_lines([line], separator), (0, []))[1]


def _recognised(line: str, separator: str) -> int:
    understood = (cell for cell in _split(line, separator) if cells.kind_of(cell) in (Kind.NUMBER, Kind.TIME))
    return sum(letter.isalnum() for cell in understood if "\t" not in cell for letter in cell)


def _holds_cells(line: str, separator: str) -> bool:
    """Whether the line is plainly split by it, however many numbers a remark in a later cell holds."""
    row = _split(line, separator) if separator in line else []
    kinds = [cells.kind_of(cell) for cell in row]
    if separator == "," and Kind.TIME not in kinds:  # the commas may be decimal
        return False
    remarks = [cell for cell, kind in zip(row, kinds, strict=True) if kind is Kind.TEXT]
    understood = kinds.count(Kind.NUMBER) + kinds.count(Kind.TIME)
    return understood > 1 and not any(remark[0] in "+-.0123456789" for remark in remarks)


def _are_columns(sample: list[str], separator: str) -> bool:
    """Whether lines such as 1,5003 or 1 100.5, which each read as one number, are two columns."""
    data = [line.strip() for line in sample if cells.kind_of(line.strip()) in (Kind.NUMBER, Kind.TIME)]
    rows = [_split(line, separator) for line in data]
    if not rows or any(cells.kind_of(line) is Kind.TIME for line in data):
        return True
    before = sample[: [line.strip() for line in sample].index(data[0])]
    heading = _split(before[-1], separator) if before else []
    firsts = [row[0] for row in rows]
    headed = len(heading) == len(rows[0]) and all(cells.kind_of(name) is Kind.TEXT for name in heading)
    headed = headed and not logged_unit(heading[-1])
    decimal_comma = separator == "," and all(len(row) <= 2 and "." not in "".join(row) for row in rows)
    if any(len(row) < 2 or re.match(r"0[0-9]", row[1]) for row in rows) and not cells.is_sequence(firsts):
        return False
    if headed and (cells.is_sequence(firsts) or not decimal_comma):
        return True
    if cells.is_sequence(firsts):
        if not decimal_comma:
            return True
    elif (decimal_comma and not headed) or re.search(r"[.,]", firsts[0]):
        return False
    raise FileError(
        "separator", f"{quoted(data[0])} could be one number or separate columns. Choose the separator."
    )
