"""When each record of a log was taken."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta, tzinfo
from itertools import pairwise

from labcal.importers import dates, headings, zones
from labcal.importers.cells import Kind
from labcal.importers.columns import Column, is_named_bookkeeping
from labcal.importers.log_zone import Clues, zone_of_log
from labcal.importers.readings import Log
from labcal.importers.shapes import is_comment
from labcal.importers.tables import Row, cell_at
from labcal.parsing.errors import FileError, quoted

_NEAR = timedelta(days=2)  # more than any two zones differ by
_NEXT_DAY = timedelta(days=3)  # a weekend may lie between
_MOST_REMARKS = 200
_YEAR = timedelta(days=366)
_ABOUT_TIME = re.compile(r"time|date|epoch|unix|stamp|zeit|^ts?$|^utc$", re.IGNORECASE)
_ABOUT_THE_DATE = re.compile(r"date|datum", re.IGNORECASE)
_DAY_NUMBER = re.compile(r"[3-6][0-9]{4}")
_ABOUT_THE_ZONE = re.compile(r"zone|^tz$|(?:utc|gmt).?offset", re.IGNORECASE)
_PLAINLY_A_ZONE = re.compile(r"UTC|GMT|(?:UTC|GMT)?[+-][01][0-9]:(?:00|30|45)")
_HALF_DAY = re.compile(r"[AP]\.?M\.?", re.IGNORECASE)
_PARTS_OF_A_STAMP = ("year", "month", "day", "hour", "min(?:ute)?", "sec(?:ond)?")


@dataclass(frozen=True)
class Stamps:
    near: dict[int, datetime]  # by line, from some days before the measurement to some days after it
    first: datetime
    last: datetime
    zone: str  # in words, with where it comes from
    notes: list[str]


@dataclass
class _WrittenStamps:
    """The stamps of a long log are kept only where they matter."""

    near: dict[int, str] = field(default_factory=dict)
    ends: dict[str, tuple[str, str]] = field(default_factory=dict)  # of each date: its first and last stamp
    counts: dict[str, int] = field(default_factory=dict)
    remarks: list[Row] = field(default_factory=list)  # comments and headings among the records


def read_stamps(
    log: Log, start: datetime, end: datetime, date_order: str | None, time_zone: str | None
) -> Stamps:
    columns, pattern = _stamp_columns(log)
    written = _gather(log, columns, pattern, start, end)
    notes: list[str] = []
    order = _order(written, date_order or _order_in(columns[0].name, written), start.date(), notes)
    day_ends = _ends_of_the_days(written, order, start.tzinfo)
    near = {line: dates.read_moment(text, order, start.tzinfo) for line, text in written.near.items()}
    if unread := [line for line, moment in near.items() if moment is None]:
        notes.append(f"Records whose time cannot be read are left out: {len(unread)}, from line {unread[0]}.")
    moments = {line: moment for line, moment in near.items() if moment}

    zone: tzinfo | None = None
    if all(moment.tzinfo for moment in (*day_ends, *moments.values())):
        during = min(moments.values() or day_ends, key=lambda moment: abs(moment - start))
        words = f"{zones.described(during.tzinfo, during)}, as each record states"
        if time_zone:
            notes.append("Each record states its own time zone, so the one that you chose is not used.")
    else:
        if not time_zone:
            _check_zones_are_known(written, start.tzinfo)
        zone, source = zone_of_log(
            Clues(log.layout, columns, written.remarks, day_ends, order, start), time_zone, notes
        )
        words = f"{zones.described(zone, start)}, {source}"

    def aware(moment: datetime) -> datetime:
        return moment if moment.tzinfo else moment.replace(tzinfo=zone)

    first = min(map(aware, day_ends))
    last = max(map(aware, day_ends))
    return Stamps({line: aware(moment) for line, moment in moments.items()}, first, last, words, notes)


def _ends_of_the_days(written: _WrittenStamps, order: str, local: tzinfo | None) -> list[datetime]:
    """The first and last record of each day."""
    day_ends = []
    readable = 0
    for day, texts in written.ends.items():
        moments = [moment for text in texts if (moment := dates.read_moment(text, order, local))]
        if moments:
            day_ends += moments
            readable += written.counts[day]
    if readable * 2 <= sum(written.counts.values()):
        raise FileError("date_order", f"Most of the dates cannot be read as {dates.DATE_ORDERS[order]}.")
    return day_ends


def _stamp_columns(log: Log) -> tuple[list[Column], str]:
    """The columns of the date and time, and a pattern that makes one stamp of their cells."""
    timed = [column for column in log.layout.columns if column.kind is Kind.TIME]
    clocks = [column for column in timed if any(map(dates.has_clock, column.sample[:5]))]
    days = [column for column in timed if any(map(dates.has_date, column.sample[:5]))]
    days += [column for column in log.columns[:3] if _holds_compact_dates(column)]
    days += [column for column in log.columns[:3] if clocks and _holds_day_numbers(column)]
    only_clocks = [column for column in clocks if column not in days]
    both = [column for column in days if column in clocks]
    if days and only_clocks and _has_no_times(days[0]):
        columns = [days[0], only_clocks[0]]
    elif both:
        # Of a local time and UTC, only UTC leaves no doubt.
        columns = [next(filter(_is_in_utc, both), both[0])]
    else:
        return _numeric_stamp_columns(log)
    columns += _endings(log, columns[-1])
    return columns, " ".join("{}" for _ in columns)


def _is_in_utc(column: Column) -> bool:
    return "utc" in column.name.lower() or dates.zone_in(column.sample[0]) in ("Z", "UTC")


def _holds_compact_dates(column: Column) -> bool:
    return all(cell.isdigit() and dates.has_date(cell) for cell in column.sample[:5])


def _holds_day_numbers(column: Column) -> bool:
    """A spreadsheet's dates that have lost their format, such as 46070."""
    return bool(_ABOUT_THE_DATE.search(column.name)) and all(map(_DAY_NUMBER.fullmatch, column.sample))


def _date_of(cell: str) -> str:
    """Of a column that has the date, beside another that has the time."""
    if _DAY_NUMBER.fullmatch(cell) and (midnight := dates.read_moment(cell, "ymd")):
        return midnight.date().isoformat()
    return cell.removesuffix(" 00:00:00")


def _has_no_times(column: Column) -> bool:
    """A spreadsheet gives a date the time 00:00:00."""
    return all(not dates.has_clock(cell) or cell.endswith(" 00:00:00") for cell in column.sample)


def _endings(log: Log, clock: Column) -> Iterator[Column]:
    """The columns that hold AM or PM, and the zone."""
    following = log.layout.column(clock.number + 1)
    if following and all(map(_HALF_DAY.fullmatch, following.sample)):
        yield following
        following = log.layout.column(following.number + 1)
    if dates.zone_in(clock.sample[0]):
        return
    for column in log.layout.columns:
        cells = set(column.sample)
        # Beside the time, +0100 is an offset, but -12 may be a reading.
        is_beside = column is following and all(len(cell) > 4 or cell.isalpha() for cell in cells)
        is_short_offset = column is following and _is_short_offset(column)
        is_nothing_else = all(map(_PLAINLY_A_ZONE.fullmatch, cells))
        is_placed = is_beside or is_short_offset or is_nothing_else or _ABOUT_THE_ZONE.search(column.name)
        if is_placed and all(map(_is_a_zone, cells)):
            yield column
            return


def _is_short_offset(column: Column) -> bool:
    """One value such as +00 or -05 throughout, under no heading of a reading."""
    is_unnamed = column.name.lower() in ("", "offset", "time")
    is_constant = len(set(column.sample)) == 1
    return is_unnamed and is_constant and re.fullmatch(r"[+-]0[0-9]|\+1[0-4]", column.sample[0]) is not None


def _is_a_zone(cell: str) -> bool:
    is_known = zones.zone_named(cell) or re.fullmatch(zones.ABBREVIATION, cell)
    return bool(is_known) and dates.zone_in(f"00:00 {cell}") == cell


def _numeric_stamp_columns(log: Log) -> tuple[list[Column], str]:
    """Columns for the year, month and so on; a spreadsheet's day number; or Unix time."""
    parts = [
        next((column for column in log.columns if re.fullmatch(name, column.name, re.IGNORECASE)), None)
        for name in _PARTS_OF_A_STAMP
    ]
    if all(parts[:5]):
        return [part for part in parts if part], "{}-{}-{} {}:{:0>2}" + (":{:0>2}" if parts[5] else "")
    for column in log.columns:
        is_early = column in log.columns[:2] and (not column.name or is_named_bookkeeping(column))
        is_named = _ABOUT_TIME.search(headings.bare(column.name))
        if (
            (is_early or is_named)
            and dates.read_moment(column.sample[0], "ymd")
            and not _holds_compact_dates(column)
        ):
            return [column], "{}"
    raise FileError("file", "The file has no column with the date and time of each record.")


def _gather(log: Log, columns: list[Column], pattern: str, start: datetime, end: datetime) -> _WrittenStamps:
    written = _WrittenStamps()
    is_near: dict[str, bool] = {}
    indices = [column.number - 1 for column in columns]
    has_own_clock = len(columns) > 1 and columns[1].kind is Kind.TIME
    for line, row in log.layout.rows():
        cells = [cell_at(row, index) for index in indices]
        if has_own_clock:
            cells[0] = _date_of(cells[0])
        text = pattern.format(*cells)[:100]
        day = _day(text) if all(cells) else ""
        if is_comment(row) or (not day and any(map(str.isalpha, text))):
            if len(written.remarks) < _MOST_REMARKS:
                written.remarks.append((line, row))
            continue
        if not all(cells):
            continue
        if day not in is_near:
            days = dates.meanings(day).values()
            is_near[day] = any(start.date() - _NEAR <= meant <= end.date() + _NEAR for meant in days)
        first_of_the_day, _ = written.ends.get(day, (text, text))
        written.ends[day] = (first_of_the_day, text)
        written.counts[day] = written.counts.get(day, 0) + 1
        if is_near[day]:
            written.near[line] = text
    return written


def _day(text: str) -> str:
    day = dates.day_in(text)
    if dates.meanings(day):
        return day
    moment = dates.read_moment(text, "ymd")
    return moment.date().isoformat() if moment else ""


def _order_in(heading: str, written: _WrittenStamps) -> str | None:
    """That of a heading such as "Time (DD/MM/YYYY)", if the dates bear it out."""
    letters = re.search(r"([dmy])\1+[-/.]([dm])\2[-/.]([dmy])\3+", heading.lower())
    order = "".join(letters.groups()) if letters else None
    return order if all(order in dates.meanings(day) for day in written.ends if day) else None


def _order(written: _WrittenStamps, stated: str | None, measured_on: date, notes: list[str]) -> str:
    """Where no date proves the order, it is the one that puts the days in a row and in the measurement's year."""
    try:
        return dates.settle_order(written.ends, stated)
    except FileError:
        days = [dates.meanings(day) for day in written.ends if day]
        orders = [order for order in dates.DATE_ORDERS if all(order in day for day in days)]
        if stated or not orders:
            raise
    in_that_year = [order for order in orders if any(abs(day[order] - measured_on) < _YEAR for day in days)]
    orders = in_that_year or orders
    if sum(written.counts.values()) >= 2 * len(days):
        day_after_day = [order for order in orders if _follow_each_other([day[order] for day in days])]
        orders = day_after_day or orders
    for text, day in zip(filter(None, written.ends), days, strict=True):
        dates.check_is_clear(text, [day[order] for order in orders])
    notes.append(
        f"The date order is taken to be {dates.DATE_ORDERS[orders[0]]}: no other fits the log's days."
    )
    return orders[0]


def _follow_each_other(days: list[date]) -> bool:
    return all(abs(later - earlier) <= _NEXT_DAY for earlier, later in pairwise(days))


def _check_zones_are_known(written: _WrittenStamps, local: tzinfo | None) -> None:
    for text, _ in written.ends.values():
        if (name := dates.zone_in(text)) and not zones.zone_named(name, local):
            raise FileError(
                "time_zone", f"{quoted(name)} in {quoted(text)} could be several zones. State the time zone."
            )
