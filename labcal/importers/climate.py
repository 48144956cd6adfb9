"""A climate logger's file: temperature, humidity and pressure during a measurement."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial
from itertools import pairwise
from typing import NamedTuple

from labcal.importers import choice, headings
from labcal.importers.columns import Column
from labcal.importers.errors import NoReadings
from labcal.importers.mixtures import Part
from labcal.importers.readings import Log, Reading, Series, open_log
from labcal.importers.stamps import Stamps, read_stamps
from labcal.parsing.errors import FileError, quoted
from procedures.gum import units

NO_COLUMN = "none"
_ERROR_CODES = -99  # loggers write -127, -888.88 or -9999 when a sensor does not answer
LONGEST_GAP = timedelta(minutes=30)


class _Quantity(NamedTuple):
    unit: str
    heading: re.Pattern[str]
    logged_in: tuple[str, ...]  # the first is assumed; pressure's ranges do not overlap, so its values tell
    lowest: int
    highest: int


QUANTITIES = {
    "temperature": _Quantity("°C", headings.TEMPERATURE, ("°C",), -40, 55),
    "humidity": _Quantity("%RH", headings.HUMIDITY, ("%RH",), 0, 100),
    "pressure": _Quantity("kPa", headings.PRESSURE, ("kPa", "Pa", "hPa"), 50, 120),
}
_DERIVED = re.compile(
    r"dew|taupunkt|rosy|росы|роси|rosée|wet|frost|index|humidex|feels|vpd|vapou?r|sea.?level|qnh"
    r"|alarm|limit|set.?point|batt|cpu|abs\w*\W*(?:hum|feucht)|(?<![a-z])g ?/ ?(?:m|kg)"
    r"|(?<![a-z])(?:min|max|high(?!.?res)|low|uncomp|(?:[dt][pd]|wb|tw)(?![a-z]))",
    re.IGNORECASE,
)
_SYMBOL_T = re.compile(r"T(?:[0-9]|_\w+)?")
_OF_THE_ROOM = re.compile(r"amb|room|(?<![a-z])air|raum|luft|otocz|возд|повітр", re.IGNORECASE)


@dataclass(frozen=True)
class Condition:
    mean: Decimal  # to one more place than the logger shows
    lowest: Decimal
    highest: Decimal
    n: int
    unit: str
    column: Column
    records: list[tuple[datetime, float]] = field(default_factory=list)  # for a plot, in `unit`


@dataclass(frozen=True)
class Climate:
    conditions: dict[str, Condition]  # those of temperature, humidity and pressure that the file has
    first: datetime
    last: datetime
    notes: list[str]
    time_zone: str = ""  # the one that the logger's times were read in, and why
    parts: list[Part] = field(default_factory=list)  # of a log that has several sensors in one column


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
    time_zone: str | None = None,
    temperature_unit: str | None = None,
    only: str | None = None,
    pressure_unit: str | None = None,
) -> Climate:
    """The conditions from `start` to `end`, which are aware. A log that names no zone is taken to be in `start`'s.

    `columns` answers a FileError whose field is "temperature", "humidity" or "pressure"; NO_COLUMN leaves one out.
    """
    if end < start:
        raise FileError("end", "The end of the measurement is before its start.")
    log = open_log(data, sheet=sheet, separator=separator)
    chosen = {name: _column(log, name, (columns or {}).get(name)) for name in QUANTITIES}
    if not any(chosen.values()):
        listed = choice.listed(log.columns)
        raise FileError("temperature", f"No column is marked as a temperature. Choose it: {listed}.")
    stamps = read_stamps(log, start, end, date_order, time_zone)
    notes = list(stamps.notes)
    window = _window(stamps, start, end, notes)
    conditions: dict[str, Condition] = {}
    parts: list[Part] = []
    stated_units = {"temperature": temperature_unit, "pressure": pressure_unit}
    for name, column in chosen.items():
        if column is None:
            continue
        try:
            series = _series(log, column, window, stated_units.get(name), decimal_mark, only)
        except NoReadings:
            notes.append(f"Column {column.label} has no {name} in that time.")
            continue
        except FileError as error:
            if error.field in ("column", "unit"):
                raise FileError(name, error.message) from error
            raise
        parts = parts or series.parts
        # `_unit_of` says which unit it assumes, in place of the series' remarks on that.
        notes += [note for note in series.notes if note not in (*notes, *series.assumption)]
        readings = [
            reading for reading in series.readings if reading.line in window and reading.value > _ERROR_CODES
        ]
        if readings:
            conditions[name] = _condition(name, column, readings, window, series.unit, notes)
        if len(readings) < len(window) and not series.parts:
            notes.append(f"{len(window) - len(readings)} of the {len(window)} records have no {name}.")
    if not conditions:
        raise FileError("start", "The log has no readings in that time.")
    return Climate(conditions, min(window.values()), max(window.values()), notes, stamps.zone, parts)


def _series(
    log: Log,
    column: Column,
    window: dict[int, datetime],
    unit: str | None,
    decimal_mark: str | None,
    only: str | None,
) -> Series:
    read = partial(
        log.series, column.number, first_line=min(window), last_line=max(window), unit=unit, only=only
    )
    try:
        return read(decimal_mark=decimal_mark)
    except FileError as error:
        # No room is at 22812 °C, and a pressure that is read a thousand times too low is refused later.
        if error.field != "decimal_mark" or decimal_mark:
            raise
        return read(decimal_mark=",")


def _column(log: Log, name: str, wanted: str | int | None) -> Column | None:
    if wanted == NO_COLUMN:
        return None
    if wanted:
        return choice.named_column(log.layout, wanted, name)
    quantity = QUANTITIES[name]
    fitting = [column for column in log.columns if _may_hold(column, quantity)]
    if name == "temperature" and not fitting:
        fitting = [column for column in log.columns if _SYMBOL_T.fullmatch(column.name) and not column.unit]
    if name == "humidity":  # a per cent may be of anything
        fitting = [column for column in fitting if _is_marked_as_humidity(column)]
    is_one_sensor = len({headings.bare(column.name) for column in fitting}) == 1
    if is_one_sensor and {column.unit for column in fitting} == {"°C", "°F"}:
        fitting = [column for column in fitting if column.unit == "°C"]
    if len(fitting) > 1:
        likelier = [column for column in fitting if _OF_THE_ROOM.search(headings.bare(column.name))]
        if len(likelier) != 1:
            raise FileError(
                name, f"Several columns could hold the {name}. Choose one: {choice.listed(fitting)}."
            )
        fitting = likelier
    return fitting[0] if fitting else None


def _may_hold(column: Column, quantity: _Quantity) -> bool:
    if _DERIVED.search(re.sub(r"\(LGR .*", "", column.name)):  # HOBO's own label of a sensor is free text
        return False
    if column.unit:
        return units.compatible(_as_in_a_room(column.unit), quantity.unit)
    return quantity.heading.search(column.name) is not None


def _as_in_a_room(unit: str) -> str:
    """No climate logger measures farads."""
    return "°F" if unit == "F" else unit


def _is_marked_as_humidity(column: Column) -> bool:
    if column.unit not in (None, "%"):
        return column.unit == "%RH"
    name = headings.bare(column.name)
    is_unnamed = re.fullmatch(
        r"(?:ch\w*|value|reading)?[\W\d_]*|r?\.?[fh]\.?[0-9]?|hr|ur|φ", name, re.IGNORECASE
    )
    return bool(is_unnamed or headings.HUMIDITY.search(column.name))


def _window(stamps: Stamps, start: datetime, end: datetime, notes: list[str]) -> dict[int, datetime]:
    """The time of each line in it."""
    window = {line: moment for line, moment in stamps.near.items() if start <= moment <= end}
    if not window:
        distances = {
            line: min(abs(moment - start), abs(moment - end)) for line, moment in stamps.near.items()
        }
        nearest = min(distances, key=distances.__getitem__, default=None)
        if nearest is None or distances[nearest] > LONGEST_GAP:
            raise FileError(
                "start",
                f"The log has no record from {_shown(start, start)} to {_shown(end, start)}. It runs from "
                f"{_shown(stamps.first, start)} to {_shown(stamps.last, start)}, with its times read in {stamps.zone}.",
            )
        moment = stamps.near[nearest]
        notes.append(f"No record falls in that time; the nearest, at {_shown(moment, start)}, is used.")
        return {line: other for line, other in stamps.near.items() if other == moment}
    since, until = max(pairwise([start, *sorted(window.values()), end]), key=lambda gap: gap[1] - gap[0])
    if until - since > LONGEST_GAP:
        notes.append(f"The log has no record between {_shown(since, start)} and {_shown(until, start)}.")
    moments = list(window.values())
    if moments not in (sorted(moments), sorted(moments, reverse=True)):
        line = next(line for earlier, line in pairwise(window) if window[line] < window[earlier])
        notes.append(
            f"The log's clock goes back on line {line}, so it passes through that time more than once."
        )
    return window


def _shown(moment: datetime, like: datetime) -> str:
    return f"{moment.astimezone(like.tzinfo):%Y-%m-%d %H:%M}"


def _condition(
    name: str,
    column: Column,
    readings: list[Reading],
    window: dict[int, datetime],
    unit: str | None,
    notes: list[str],
) -> Condition:
    quantity = QUANTITIES[name]
    values = [reading.value for reading in readings]
    unit = _unit_of(name, column, values, unit, notes)
    lowest = units.convert(min(values), unit, quantity.unit)
    highest = units.convert(max(values), unit, quantity.unit)
    mean = units.convert(sum(values, Decimal()) / len(values), unit, quantity.unit)
    step = Decimal(1).scaleb(min(int(value.as_tuple().exponent) for value in values))
    step = units.convert(step, unit, quantity.unit, difference=True)
    place = Decimal(1).scaleb(max((2 * step).adjusted(), -4))  # 0.1 °F is nearer to 0.1 °C than to 0.01 °C
    lowest, highest = (value.quantize(place) for value in (lowest, highest))
    converted = {value: float(units.convert(value, unit, quantity.unit)) for value in set(values)}
    records = [(window[reading.line], converted[reading.value]) for reading in readings]
    return Condition(mean.quantize(place / 10), lowest, highest, len(values), quantity.unit, column, records)


def _unit_of(name: str, column: Column, values: list[Decimal], stated: str | None, notes: list[str]) -> str:
    """The unit in which the values are those of a room. `stated` is the file's or the user's."""
    quantity = QUANTITIES[name]
    if stated:
        candidates: tuple[str, ...] = (_as_in_a_room(stated),)
        if not units.compatible(candidates[0], quantity.unit):
            raise FileError(name, f"Column {column.label} is in {stated}, which is not a {name}.")
    elif name == "humidity" and max(values) <= 1:
        candidates = ("",)  # a spreadsheet stores 45 % as 0.45
    else:
        candidates = quantity.logged_in
    unit = next((candidate for candidate in candidates if _fit_a_room(values, candidate, quantity)), None)
    if not stated:
        _check_may_be_assumed(name, column, unit)
    if unit is None:
        raise FileError(
            name,
            f"Column {column.label} runs from {min(values):f} to {max(values):f} {stated or 'with no unit'}, "
            f"which is not a room's {name}. State its unit, or choose another column or time.",
        )
    if not stated:
        cause = "has a unit only in a comment" if column.commented_unit else "states no unit"
        notes.append(f"Column {column.label} {cause}; it is read as {unit or 'a fraction'}.")
    return unit


def _fit_a_room(values: list[Decimal], unit: str, quantity: _Quantity) -> bool:
    lowest = units.convert(min(values), unit, quantity.unit)
    highest = units.convert(max(values), unit, quantity.unit)
    return quantity.lowest <= lowest and highest <= quantity.highest


def _check_may_be_assumed(name: str, column: Column, assumed: str | None) -> None:
    """50 °F would pass for 50 °C, and 750 mmHg for 750 hPa."""
    if name == "humidity":
        return
    if column.commented_unit:
        unit, line, _ = column.commented_unit
        if not assumed or not _is_the_same_unit(_as_in_a_room(unit), assumed):
            raise FileError(
                f"{name}_unit",
                f"The comment on line {line} has {unit} for the {name}, but a comment gives no unit. State the unit.",
            )
    elif name == "pressure" and (unknown := headings.unknown_unit_in(column.name)):
        raise FileError(
            "pressure_unit", f"The heading's {quoted(unknown)} is not a known unit. State the unit."
        )


def _is_the_same_unit(first: str, second: str) -> bool:
    """As mbar and hPa are."""
    return units.compatible(first, second) and units.convert(Decimal(1), first, second) == 1
