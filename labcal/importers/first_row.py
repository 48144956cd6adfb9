"""Where a log's data starts, below its titles, settings and serial numbers."""

import re
from collections import Counter, defaultdict

from labcal.importers import cells, headings
from labcal.importers.cells import Kind
from labcal.importers.shapes import Shape, fits, is_setting, is_summary_heading
from labcal.parsing.errors import FileError
from labcal.parsing.unit_names import logged_unit

# What a row that starts with a name counts for, against 1 for a row of data.
_NAME_AND_VALUE = 0.001
_NAME_AND_VALUES = 0.05
_LONG_RUN = 5  # so many rows with one name are data, whatever follows them
_SERIAL_NUMBER = re.compile(r"[0-9]{5,}")


def first_data_row(rows: list[list[str]], shapes: list[Shape], earliest: int) -> tuple[int, Shape]:
    """Its index, and the usual shape of the data: the commonest one with a number in it."""
    earliest = _after_tables_of_settings(rows, shapes, earliest)
    earliest = _after_stray_numbers(rows, shapes, earliest)
    weights = _weights(rows, shapes, earliest)
    totals: dict[Shape, float] = defaultdict(float)
    for index, weight in weights.items():
        totals[shapes[index]] += weight
    if not totals:
        raise FileError("file", "The file holds no table of numbers.")
    usual = max(reversed(totals), key=totals.__getitem__)
    alike = [index for index in weights if shapes[index] == usual]
    start = next((index for index in alike if weights[index] == 1), None)
    names_and_values = start is None
    if start is None:
        start = _last_named_value(rows, shapes, alike)
    while start > earliest and _continues(rows[start - 1], shapes[start - 1], usual, names_and_values):
        start -= 1
    if _is_serial_number(rows[start], rows[start + 1 : start + 20]):
        start += 1
    return start, usual


def _is_labelled(shape: Shape) -> bool:
    return next(kind for kind in shape if kind is not Kind.EMPTY) is Kind.TEXT


def _is_all_words(shape: Shape) -> bool:
    return shape.count(Kind.TEXT) > 1 and Kind.NUMBER not in shape and Kind.TIME not in shape


def _after_tables_of_settings(rows: list[list[str]], shapes: list[Shape], earliest: int) -> int:
    """Settings may be a table of their own, with a heading, above the table of readings."""
    headed = [
        index
        for index in range(earliest, len(rows) - 1)
        if _is_all_words(shapes[index]) and Kind.NUMBER in shapes[index + 1]
    ]
    for first, second, end in zip(headed, headed[1:], [*headed[2:], len(rows)], strict=False):
        names = [headings.bare(cell) for cell in rows[first] if cell]
        is_repeated = rows[first] == rows[second]
        if is_repeated or is_summary_heading(rows[second]) or _is_labelled(shapes[second + 1]):
            break
        if any(headings.READING.match(name) or headings.VALUE.match(name) for name in names):
            continue
        settings = sum(bool(headings.SETTING.search(name)) for name in names)
        is_one_row = second == first + 2
        if settings > 1 or (is_one_row and (settings or end > second + 2)):
            earliest = second + 1
    return earliest


def _after_stray_numbers(rows: list[list[str]], shapes: list[Shape], earliest: int) -> int:
    """A few bare numbers above the first heading of readings are settings."""
    for index in range(earliest, min(earliest + _LONG_RUN + 1, len(rows) - 1)):
        names = [headings.bare(cell) for cell in rows[index] if cell]
        if Kind.NUMBER not in shapes[index] and any(map(headings.READING.match, names)):
            return index + 1 if Kind.NUMBER in shapes[index + 1] else earliest
        if Kind.NUMBER not in shapes[index] and Kind.TIME not in shapes[index]:
            break
    return earliest


def _weights(rows: list[list[str]], shapes: list[Shape], earliest: int) -> dict[int, float]:
    """How much each row with a number in it looks like data."""
    numeric = [index for index in range(earliest, len(rows)) if Kind.NUMBER in shapes[index]]
    labels = {index: next(filter(None, rows[index])) for index in numeric if _is_labelled(shapes[index])}
    if any(map(logged_unit, labels.values())):  # where the unit comes first, OL stands for a unit
        numeric = [index for index in numeric if cells.number_in(rows[index][0]) is not cells.OVERLOADED]
    stems = {index: re.sub(r"\d+", "", label) for index, label in labels.items()}
    label_counts = Counter(labels.values())
    stem_counts = Counter(stems.values())

    def is_under_a_heading(index: int) -> bool:
        return index > 0 and _is_all_words(shapes[index - 1]) and len(rows[index - 1]) == len(rows[index]) > 2

    plain = {index for index in numeric if index not in labels or is_under_a_heading(index)}
    last_plain = max(plain, default=-1)

    def is_data(index: int) -> bool:
        label = labels[index]
        run = stem_counts[stems[index]]
        is_on_most_rows = label_counts[label] * 2 > len(numeric)  # a gain may be what is measured
        if is_setting(rows[index]) and not is_on_most_rows:
            return False
        if index > last_plain:
            return run > 1
        return run >= _LONG_RUN and (label_counts[label] > 1 or not label.endswith((":", "=")))

    weights: dict[int, float] = {}
    for index in numeric:
        values = shapes[index].count(Kind.NUMBER) + shapes[index].count(Kind.TIME)
        if index in plain or is_data(index):
            weights[index] = 1
        else:
            weights[index] = _NAME_AND_VALUES if values > 1 else _NAME_AND_VALUE
    return weights


def _last_named_value(rows: list[list[str]], shapes: list[Shape], alike: list[int]) -> int:
    """The reading in a file of nothing but names with values: the last that is no setting."""
    values = [index for index in alike if not is_setting(rows[index])]
    ends_with_a_heading = _is_all_words(shapes[-1]) and any(
        headings.READING.match(headings.bare(cell)) for cell in rows[-1]
    )
    if not values or ends_with_a_heading:
        raise FileError("file", "The file holds settings, but no readings.")
    return values[-1]


def _continues(row: list[str], shape: Shape, usual: Shape, names_and_values: bool) -> bool:
    """Whether the row above the first one of the usual shape is data too."""
    if not fits(shape, usual):
        return False
    if names_and_values:
        return True
    if len(row) == 1 < len(usual):
        return cells.number_in(row[0]) is not None and not _SERIAL_NUMBER.fullmatch(row[0])
    return not row[0].endswith((":", "=")) and not is_setting(row)


def _is_serial_number(row: list[str], following: list[list[str]]) -> bool:
    """A long whole number, alone above readings that are nothing like it."""
    if len(row) > 1 or not following or not _SERIAL_NUMBER.fullmatch(row[0][:30]):
        return False
    numbers = [cells.number_in(other[0]) for other in following]
    if any(other[0].isdigit() for other in following) or not any(numbers):
        return False
    sizes = [abs(cells.any_value(number)) for number in numbers if number]
    return row[0].startswith("0") or min(sizes) * 2 < int(row[0][:30])
