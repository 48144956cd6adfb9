"""A climate logger's file: temperature, humidity and pressure during a measurement."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from itertools import pairwise
from typing import NamedTuple

from labcal.importers import choice, dates, headings
from labcal.importers.cells import Kind
from labcal.importers.errors import FileError
from labcal.importers.layout import Column, is_comment
from labcal.importers.readings import Log, Reading, open_log
from labcal.importers.tables import cell_at
from procedures.gum import units

LONGEST_GAP = timedelta(minutes=30)


class _Quantity(NamedTuple):
    unit: str
    heading: re.Pattern[str]
    logged_in: tuple[str, ...]  # the first is assumed; pressure's ranges do not overlap, so its values tell
    lowest: int
    highest: int


_QUANTITIES = {
    "temperature": _Quantity("°C", headings.TEMPERATURE, ("°C",), -40, 55),
    "humidity": _Quantity("%RH", headings.HUMIDITY, ("%RH",), 0, 100),
    "pressure": _Quantity("kPa", headings.PRESSURE, ("kPa", "Pa", "hPa"), 50, 120),
}
_DERIVED = re.compile(
    r"dew|taupunkt|rosy|росы|роси|wet|alarm|limit|\b(?:min|max|abs|high|low)|\b[dt][pd]\b|batt", re.IGNORECASE
)
_OF_THE_ROOM = re.compile(r"amb|room|air|raum|luft|otocz|возд|повітр", re.IGNORECASE)
_STATED_ZONE = re.compile(r"\b(?:GMT|UTC)(?: ?([+-])([01]?[0-9]):?([0-5][0-9])?)?")


@dataclass(frozen=True)
class Condition:
    mean: Decimal  # to one more place than the logger shows
    lowest: Decimal
    highest: Decimal
    n: int
    unit: str
    column: Column


@dataclass(frozen=True)
class Climate:
    conditions: dict[str, Condition]  # those of temperature, humidity and pressure that the file has
    first: datetime
    last: datetime
    notes: list[str]


def read_climate(
    data: bytes,
    *,
    start: datetime,
    end: datetime,
    date_order: str | None = None,
    columns: Mapping[str, str | int] | None = None,
    sheet: str | None = None,
    separator: str | None = None,
    decimal_mark: str | None = None,
) -> Climate:
    """The conditions from `start` to `end`, which are aware; the logger's clock is taken to be in `start`'s zone.

    `columns` answers a FileError whose field is "temperature", "humidity" or "pressure".
    """
    if end < start:
        raise FileError("end", "The end of the measurement is before its start.")
    log = open_log(data, sheet=sheet, separator=separator)
    chosen = {name: _column(log, name, (columns or {}).get(name)) for name in _QUANTITIES}
    if not any(chosen.values()):
        listed = choice.listed(log.columns)
        raise FileError("temperature", f"No column is marked as a temperature. Choose it: {listed}.")
    notes: list[str] = []
    window = _window(_moments(log, date_order, start.tzinfo), start, end, notes)
    conditions = {}
    for name, column in chosen.items():
        if column:
            series = log.series(
                column.number, first_line=min(window), last_line=max(window), decimal_mark=decimal_mark
            )
            if readings := [reading for reading in series.readings if reading.line in window]:
                conditions[name] = _condition(name, column, readings, series.unit, notes)
            if missing := len(window) - len(readings):
                notes.append(f"{missing} of the {len(window)} records have no {name}.")
    return Climate(conditions, min(window.values()), max(window.values()), notes)


def _column(log: Log, name: str, wanted: str | int | None) -> Column | None:
    if wanted:
        return choice.named_column(log.layout, wanted, name)
    quantity = _QUANTITIES[name]
    found = [
        column
        for column in log.columns
        if not _DERIVED.search(column.name)
        and (
            units.compatible(column.unit, quantity.unit)
            if column.unit
            else quantity.heading.search(column.name)
        )
    ]
    if len(found) > 1:
        likelier = [column for column in found if _OF_THE_ROOM.search(column.name)]
        if len(likelier) != 1:
            raise FileError(
                name, f"Several columns could hold the {name}. Choose one: {choice.listed(found)}."
            )
        found = likelier
    return found[0] if found else None


def _moments(log: Log, date_order: str | None, zone: tzinfo | None) -> dict[int, datetime]:
    """The time of each line."""
    stamp_columns = _stamp_columns(log)
    stamps = {
        line: " ".join(cell_at(row, column.number - 1) for column in stamp_columns)
        for line, row in log.layout.rows()
        if not is_comment(row)
    }
    order = dates.settle_order(stamps.values(), date_order)
    if stated := _STATED_ZONE.search(" ".join(column.name for column in stamp_columns)):
        offset = timedelta(hours=int(stated[2] or 0), minutes=int(stated[3] or 0))
        zone = timezone(-offset if stated[1] == "-" else offset)
    moments = {line: moment for line, text in stamps.items() if (moment := dates.read_moment(text, order))}
    if len(moments) * 2 <= len(stamps):
        raise FileError("date_order", f"Most of the dates cannot be read as {dates.DATE_ORDERS[order]}.")
    return {
        line: moment if moment.tzinfo else moment.replace(tzinfo=zone) for line, moment in moments.items()
    }


def _stamp_columns(log: Log) -> list[Column]:
    timed = [column for column in log.layout.columns if column.kind is Kind.TIME]
    clocks = [column for column in timed if any(map(dates.has_clock, column.sample[:5]))]
    days = [column for column in timed if dates.has_date(column.sample[0])]
    if days and clocks:
        return days[:1] if days[0] in clocks else [days[0], clocks[0]]
    # A spreadsheet's day number, or Unix time.
    for column in log.columns[:2]:
        is_named = not column.name or headings.BOOKKEEPING.match(headings.bare(column.name))
        if is_named and dates.read_moment(column.sample[0], "ymd"):
            return [column]
    raise FileError("file", "The file has no column with the date and time of each record.")


def _window(
    moments: dict[int, datetime], start: datetime, end: datetime, notes: list[str]
) -> dict[int, datetime]:
    window = {line: moment for line, moment in moments.items() if start <= moment <= end}
    if not window:
        distances = {line: min(abs(moment - start), abs(moment - end)) for line, moment in moments.items()}
        nearest = min(distances, key=distances.__getitem__)
        if distances[nearest] > LONGEST_GAP:
            first, last = (_shown(moment, start) for moment in (min(moments.values()), max(moments.values())))
            raise FileError(
                "start",
                f"The log has no record from {_shown(start, start)} to {_shown(end, start)}. "
                f"It runs from {first} to {last}.",
            )
        notes.append(
            f"No record falls in that time; the nearest, at {_shown(moments[nearest], start)}, is used."
        )
        return {nearest: moments[nearest]}
    since, until = max(pairwise([start, *sorted(window.values()), end]), key=lambda gap: gap[1] - gap[0])
    if until - since > LONGEST_GAP:
        notes.append(f"The log has no record between {_shown(since, start)} and {_shown(until, start)}.")
    return window


def _shown(moment: datetime, like: datetime) -> str:
    return f"{moment.astimezone(like.tzinfo):%Y-%m-%d %H:%M}"


def _condition(
    name: str, column: Column, readings: list[Reading], unit: str | None, notes: list[str]
) -> Condition:
    quantity = _QUANTITIES[name]
    values = [reading.value for reading in readings]
    if unit and not units.compatible(unit, quantity.unit):
        raise FileError(name, f"Column {column.label} is in {unit}, which is not a {name}.")
    # A spreadsheet stores 45 % as 0.45.
    candidates = [unit] if unit else [""] if name == "humidity" and max(values) <= 1 else quantity.logged_in
    for candidate in candidates:
        lowest, highest = (
            units.convert(value, candidate, quantity.unit) for value in (min(values), max(values))
        )
        if quantity.lowest <= lowest and highest <= quantity.highest:
            break
    else:
        raise FileError(
            name,
            f"Column {column.label} runs from {min(values):f} to {max(values):f} {unit or 'with no unit'}, "
            f"which is not a room's {name}. State its unit in the heading, or choose another column or time.",
        )
    if not unit:
        notes.append(f"Column {column.label} states no unit; it is read as {candidate or 'a fraction'}.")
    mean = units.convert(sum(values, Decimal()) / len(values), candidate, quantity.unit)
    step = Decimal(1).scaleb(min(int(value.as_tuple().exponent) for value in values))
    place = Decimal(1).scaleb(
        max(units.convert(step, candidate, quantity.unit, difference=True).adjusted(), -4)
    )
    lowest, highest = (value.quantize(place) for value in (lowest, highest))
    return Condition(mean.quantize(place / 10), lowest, highest, len(values), quantity.unit, column)
