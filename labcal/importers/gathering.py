"""One pass over a log: the numbers of a column, with how each is written and what stands beside it."""

import re
from array import array
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from labcal.importers import cells
from labcal.importers.cells import Kind
from labcal.importers.columns import Column
from labcal.importers.extraction import OVERLOAD, Extraction, NumberCell, Remark
from labcal.importers.packed import Coded, Coder, Mask, Texts
from labcal.importers.tables import Row
from labcal.importers.unit_columns import NO_UNIT, unit_of_cell
from labcal.parsing import notation
from labcal.parsing.errors import FileError
from labcal.parsing.notation import Written
from labcal.parsing.unit_names import PREFIXES, function_in
from procedures.gum import units

_ROWS_AT_A_TIME = 200  # few enough to stay in the processor's cache
_MOST_LABELS = 1000  # a column with more different cells names no channel and no unit
_MOST_EXAMPLES = 200
# Nearly every cell of a long log is of this form. Its digits need no check, and its other groups say how it is
# written: a mark that may group thousands, a mark that cannot, and a unit.
_PLAIN = re.compile(
    r"([+-]?(?:[1-9][0-9]{0,2}([.,])[0-9]{3}(?![0-9eE])"
    r"|[0-9]{1,10}(?:([.,])[0-9]{1,25})?(?:[eE](?:\+?0{0,2}[0-9]|-0?[0-2]?[0-9]))?))"
    r"( ?[^\s0-9.,'+·⋅∙•×xXх*eEеЕ-][^0-9\n]{0,12})?"
)
_PLAIN_LINES = re.compile(f"^{_PLAIN.pattern}$", re.MULTILINE)
_HIOKI_OVERLOADS = (1e9, 1e10)
_SERIAL_NUMBER = re.compile(r"[0-9]{4,}")
_FEWEST_BESIDE_A_SERIAL_NUMBER = 3
_OVERLOAD_STATUS = re.compile(
    r"[+-]?\.?[O0]\.?L\.?|OVLD|OVL|OVFL|OFL|OVER ?(?:LOAD|FLOW|RANGE)", re.IGNORECASE
)


class NumberStyle(NamedTuple):
    """How a number is written."""

    doubtful_mark: str  # the point of 1.234 or the comma of 1,234, which may also group thousands
    unit: str  # its symbol, or the file's own text if that is no known unit
    function: str  # such as AC
    is_unit_known: bool = True

    @property
    def base_unit(self) -> str:
        """The unit without its prefix, in which all readings of one quantity can be compared."""
        if not self.unit or not self.is_unit_known or cells.is_tag(self.unit):
            return self.unit
        if units.compatible(self.unit, "°C"):
            return "°C"
        return units.base_unit(self.unit) or "%"


@dataclass(frozen=True)
class Gathered:
    """Each member has an entry for each number."""

    lines: NDArray[np.uint32]
    texts: Texts  # as in the file
    digits: Texts  # as Decimal reads them, with a doubtful mark taken as decimal
    values: NDArray[np.float64]  # the same, as floats
    styles: Coded[NumberStyle]
    labels: dict[int, Coded[str]]  # the cells beside it, by the number of their column

    def where(self, mask: Mask) -> "Gathered":
        if mask.all():
            return self
        return Gathered(
            self.lines[mask],
            self.texts.where(mask),
            self.digits.where(mask),
            self.values[mask],
            self.styles.where(mask),
            {number: labels.where(mask) for number, labels in self.labels.items()},
        )


def gather(
    extraction: Extraction,
    column: Column | None,
    beside: list[Column],
    progress: Callable[[int], None] | None,
) -> tuple[Gathered, list[NumberCell]]:
    """The numbers, and a few of each style, from which to settle the decimal mark.

    `progress` is told of the line that has been reached.
    """
    reader = _CellReader(extraction)
    lines = array("I")
    texts = Texts()
    digits = Texts()
    styles: Coder[NumberStyle] = Coder()
    labels: dict[int, Coder[str]] = {number: Coder() for number in _kept_beside(extraction, column, beside)}
    rows = extraction.rows(column) if column else _cell_by_cell(extraction.rows(None))
    index = column.number - 1 if column else 0
    while block := list(islice(rows, _ROWS_AT_A_TIME)):
        kept, block_digits, block_styles = reader.read(block, index)
        rows_kept = list(map(itemgetter(1), kept))
        lines.extend(map(itemgetter(0), kept))
        texts.extend(_cells_at(rows_kept, index))
        digits.extend(block_digits)
        styles.extend(block_styles)
        for number, coder in list(labels.items()):
            coder.extend(_cells_at(rows_kept, number - 1))
            if coder.different > _MOST_LABELS:
                del labels[number]
        if progress:
            progress(block[-1][0])
    coded = {number: coder.coded() for number, coder in labels.items()}
    gathered = Gathered(
        np.asarray(lines, dtype=np.uint32),
        texts,
        digits,
        np.fromiter(map(float, digits), np.float64, len(digits)),
        _with_units_beside(styles.coded(), column, coded),
        coded,
    )
    if column:
        gathered = _without_overload_status(gathered, column, extraction)
    gathered = _without_overload_codes(gathered, extraction.excluded)
    if len(extraction.layout.columns) == 1:
        gathered = _without_serial_numbers(gathered, extraction.excluded)
    return gathered, reader.examples


def _cells_at(rows: list[list[str]], index: int) -> list[str]:
    return [row[index] if index < len(row) else "" for row in rows]


def _kept_beside(extraction: Extraction, column: Column | None, beside: list[Column]) -> set[int]:
    """The numbers of the columns whose cells are kept beside each reading."""
    if column is None:
        return set()
    # A prefix or a status may be empty in all of the first rows.
    neighbours = [column.number + 1]
    if column.unit_column:
        neighbours += [column.unit_column - 1, column.unit_column]
    of_words = {number for number in neighbours if number and _may_hold_words(extraction, number)}
    return of_words | {other.number for other in beside}


def _may_hold_words(extraction: Extraction, number: int) -> bool:
    column = extraction.layout.column(number)
    return column is None or column.kind is Kind.TEXT


def _cell_by_cell(rows: Iterator[Row]) -> Iterator[Row]:
    return ((line, [cell]) for line, row in rows for cell in row if cell)


class _CellReader:
    def __init__(self, extraction: Extraction) -> None:
        self.extraction = extraction
        self.examples: list[NumberCell] = []
        self._counts: dict[tuple[bool, bool, str], int] = {}
        self._plain: dict[tuple[object, ...], NumberStyle] = {}

    def read(self, rows: list[Row], index: int) -> tuple[list[Row], list[str], list[NumberStyle]]:
        """The rows that have a number, its digits and its style."""
        texts = _cells_at(list(map(itemgetter(1), rows)), index)
        if alike := self._read_alike(texts):
            all_digits, common_style = alike
            return rows, all_digits, [common_style] * len(rows)
        kept: list[Row] = []
        digits: list[str] = []
        styles: list[NumberStyle] = []
        for (line, row), text in zip(rows, texts, strict=True):
            plain = _PLAIN.fullmatch(text)
            key = (type(text), plain[2], plain[3], plain[4]) if plain else ()
            if plain and (style := self._plain.get(key)):
                digits.append(plain[1].replace(",", "."))
            elif number := self.extraction.number(line, text):
                style = _style_of(text, number)
                digits.append(str(cells.any_value(number)))
                # A bare prefix, as in 1.5k, is already in the value, so its digits alone will not do.
                has_plain_digits = plain and (number.rest or not plain[4])
                if not self._keep_as_example(NumberCell(line, text, number), style) and has_plain_digits:
                    self._plain[key] = style
            else:
                continue
            kept.append((line, row))
            styles.append(style)
        return kept, digits, styles

    def _read_alike(self, texts: list[str]) -> tuple[list[str], NumberStyle] | None:
        """The digits and the style, if all the cells are plain numbers of one style that is known."""
        joined = "\n".join(texts)
        parts = _PLAIN_LINES.findall(joined)
        if len(parts) != len(texts) or joined.count("\n") >= len(texts) or len(set(map(type, texts))) > 1:
            return None
        digits, *groups = zip(*parts, strict=True)
        style = self._plain.get((type(texts[0]), *(group[0] or None for group in groups)))
        if style is None or any(group.count(group[0]) < len(group) for group in groups):
            return None
        return "\n".join(digits).replace(",", ".").split("\n"), style

    def _keep_as_example(self, example: NumberCell, style: NumberStyle) -> bool:
        kind = (example.number.with_point is None, example.number.with_comma is None, style.doubtful_mark)
        self._counts[kind] = self._counts.get(kind, 0) + 1
        is_wanted = self._counts[kind] <= _MOST_EXAMPLES
        if is_wanted:
            self.examples.append(example)
        return is_wanted


def _style_of(text: str, number: Written) -> NumberStyle:
    doubtful_mark = ""
    if number.ambiguous:
        doubtful_mark = "," if "," in notation.tidy(text) else "."
    words = re.sub(r"[+-]?[0-9.,]{2,}(?:E[+-]?[0-9]+)?", " ", text)
    return NumberStyle(doubtful_mark, number.rest, function_in(words) if number.rest else "")


def _with_units_beside(
    styles: Coded[NumberStyle], column: Column | None, labels: dict[int, Coded[str]]
) -> Coded[NumberStyle]:
    if column is None or column.unit_column is None:
        return styles
    if column.unit_column not in labels:
        raise FileError(
            "file", f"Column {column.unit_column} should hold units, but nearly every cell differs."
        )
    written = labels[column.unit_column]
    prefixes = labels.get(column.unit_column - 1)
    if prefixes and set(prefixes.values) <= {"", *PREFIXES}:
        written = prefixes.paired(written).mapped("".join)

    def with_unit(pair: tuple[NumberStyle, str]) -> NumberStyle:
        style, text = pair
        if style.unit or text.lower() in NO_UNIT:
            return style
        unit = unit_of_cell(text)
        return NumberStyle(
            style.doubtful_mark, unit or text, function_in(text), is_unit_known=unit is not None
        )

    return styles.paired(written).mapped(with_unit)


def _without_overload_status(gathered: Gathered, column: Column, extraction: Extraction) -> Gathered:
    """Some meters log a number all the same, and put OL in place of its unit or beside it."""
    for number in (column.unit_column, column.number + 1):
        if number in gathered.labels and _may_hold_words(extraction, number):
            status = gathered.labels[number]
            overloaded = status.mask(_OVERLOAD_STATUS.fullmatch)
            reasons = [f"{OVERLOAD} ({text})" for text in status.values]
            extraction.excluded += [
                Remark(int(gathered.lines[index]), gathered.texts[index], reasons[status.codes[index]])
                for index in np.flatnonzero(overloaded).tolist()
            ]
            gathered = gathered.where(~overloaded)
    return gathered


def _without_overload_codes(gathered: Gathered, excluded: list[Remark]) -> Gathered:
    """These codes are also possible readings, such as 10 GΩ or 10 GHz. The other readings tell which is meant."""
    magnitudes = np.abs(gathered.values)
    fluke_code = float(notation.FLUKE_OVERLOAD)
    overloaded = magnitudes == fluke_code
    if (~overloaded & (magnitudes > fluke_code / 2) & (magnitudes < fluke_code * 2)).any():
        overloaded[:] = False
    has_hioki_code = np.isin(magnitudes, _HIOKI_OVERLOADS)
    others = magnitudes[~(overloaded | has_hioki_code)]
    if len(others) and others.max() < min(_HIOKI_OVERLOADS) / 1000:
        overloaded |= has_hioki_code
    for index in np.flatnonzero(overloaded).tolist():
        text = gathered.texts[index]
        excluded.append(Remark(int(gathered.lines[index]), text, f"{OVERLOAD} ({text})"))
    return gathered.where(~overloaded)


def _without_serial_numbers(gathered: Gathered, excluded: list[Remark]) -> Gathered:
    """A whole number alone above or below the readings, which have decimals and are nothing like it."""
    count = len(gathered.lines)
    if count <= _FEWEST_BESIDE_A_SERIAL_NUMBER:
        return gathered
    ends = [index for index in (0, count - 1) if _SERIAL_NUMBER.fullmatch(gathered.texts[index])]
    readings = np.abs(np.delete(gathered.values, ends))
    if not ends or np.all(readings % 1 == 0):
        return gathered
    kept = np.ones(count, dtype=bool)
    for index in ends:
        if not readings.min() / 2 <= gathered.values[index] <= readings.max() * 2:
            kept[index] = False
            reason = f"{gathered.texts[index]} seems to be a serial number or a setting"
            excluded.append(Remark(int(gathered.lines[index]), gathered.texts[index], reason))
    return gathered.where(kept)
