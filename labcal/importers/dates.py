"""Dates and times as files spell them. The order of day and month is proved by the file or asked for."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import lru_cache

from labcal.importers.errors import FileError, quoted

DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

_MONTH_STEMS = (
    "jan jän sty січ янв",
    "feb lut лют фев",
    "mar mär mrz бер мар",
    "apr kwi кві апр",
    "may mai maj тра мая май",
    "jun cze чер июн",
    "jul lip лип июл",
    "aug sie сер авг",
    "sep wrz вер сен",
    "oct okt paź жов окт",
    "nov lis лис ноя",
    "dec dez gru гру дек",
)
_MONTHS = {stem: month for month, stems in enumerate(_MONTH_STEMS, 1) for stem in stems.split()}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +", re.IGNORECASE)
_NUMERIC_DATE = re.compile(r"([0-9]{1,4})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{1,2})\.?(?: ?[rрг]\.?)?")
_COMPACT_DATE = re.compile(r"((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})")
_DAY, _NAME, _YEAR = (
    r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th)?",
    r"(?P<m>[^\W\d]{3,12})",
    r"(?P<y>[0-9]{4}|[0-9]{2})",
)
_NAMED_DATES = [
    re.compile(r"[-/., ]{1,2}".join(parts) + r"(?: ?[rрг]\.?)?")
    for parts in ((_DAY, _NAME, _YEAR), (_NAME, _DAY, _YEAR), (r"(?P<y>[0-9]{4})", _NAME, _DAY))
]
_CLOCK = re.compile(
    r"(?<![0-9:])(?P<h>[0-9]{1,2}):(?P<m>[0-9]{2})(?::(?P<s>[0-9]{2})(?:[.,:][0-9]+)?)?"
    r" ?(?:(?P<half>[AaPp])\.?[Mm]\.?)? ?(?P<zone>Z|UTC|GMT|[+-][0-9]{2}:?[0-9]{2})?$"
)
_SERIAL_DAYS = re.compile(r"[2-7][0-9]{4}(?:[.,][0-9]+)?")
_UNIX_TIME = re.compile(r"([12][0-9]{9})(?:[.,][0-9]+|[0-9]{3})?")
_SERIAL_ZERO = datetime.combine(date(1899, 12, 30), time())


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    clock = _CLOCK.search(text) if ":" in text else None
    return (text[: clock.start()].rstrip(" T-_,") if clock else text), clock


@lru_cache(maxsize=4096)
def _readings(text: str) -> dict[str, date]:
    """What a date means under each order that makes sense of it."""
    text = _WEEKDAY.sub("", text)
    spellings: dict[str, tuple[str, ...]] = {}
    if found := _NUMERIC_DATE.fullmatch(text):
        first, mark, second, third = found.groups()
        if len(first) == 4:
            spellings = dict.fromkeys(DATE_ORDERS, (first, second, third))
        else:
            spellings = {"dmy": (third, second, first), "mdy": (third, first, second)}
            if len(first) == len(second) == len(third) == 2 and mark != ".":
                spellings["ymd"] = (first, second, third)
    elif found := _COMPACT_DATE.fullmatch(text):
        spellings = dict.fromkeys(DATE_ORDERS, found.groups())
    elif found := next(filter(None, (pattern.fullmatch(text) for pattern in _NAMED_DATES)), None):
        month = _MONTHS.get(found["m"][:3].lower(), 0)
        spellings = dict.fromkeys(DATE_ORDERS, (found["y"], str(month), found["d"]))
    return {order: day for order, parts in spellings.items() if (day := _date(*parts))}


def _date(year: str, month: str, day: str) -> date | None:
    full_year = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 69 else 1900)
    try:
        return date(full_year, int(month), int(day)) if 1900 <= full_year < 2200 else None
    except ValueError:
        return None


def has_date(text: str) -> bool:
    return len(text) < 60 and bool(_readings(_split(text)[0]))


def has_clock(text: str) -> bool:
    return len(text) < 60 and _split(text)[1] is not None


def is_date_or_time(text: str) -> bool:
    if len(text) >= 60 or text.isdigit():
        return False
    day, clock = _split(text)
    return bool(_readings(day) or _NUMERIC_DATE.fullmatch(day)) if day else clock is not None


def settle_order(texts: Iterable[str], stated: str | None = None) -> str:
    """The one order under which all the dates make sense; FileError("date_order") if there are several."""
    if stated:
        if stated not in DATE_ORDERS:
            raise FileError("date_order", f"{quoted(stated)} is not one of {', '.join(DATE_ORDERS)}.")
        return stated
    days = dict.fromkeys(_split(text)[0] for text in texts if len(text) < 60)
    meanings = {day: found for day in days if (found := _readings(day))}
    orders = [order for order in DATE_ORDERS if all(order in found for found in meanings.values())]
    for day, found in meanings.items():
        choices = sorted({found[order] for order in orders or found})
        if len(choices) > 1:
            listed = " or ".join(f"{choice.day} {choice:%B %Y}" for choice in choices)
            raise FileError("date_order", f"The date {quoted(day)} could be {listed}. Choose the date order.")
    if not orders:
        raise FileError(
            "date_order", "The file's dates are written in different orders. Choose the right one."
        )
    return orders[0]


def read_moment(text: str, order: str) -> datetime | None:
    """A date with its time of day, or midnight; aware only if the text states an offset."""
    if len(text) >= 60:
        return None
    if _SERIAL_DAYS.fullmatch(text):
        return _SERIAL_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    if found := _UNIX_TIME.fullmatch(text):
        return datetime.fromtimestamp(int(found[1]), UTC)
    written, clock = _split(text)
    day = _readings(written).get(order)
    if day is None:
        return None
    try:
        return datetime.combine(day, _time(clock) if clock else time())
    except ValueError:
        return None


def _time(clock: re.Match[str]) -> time:
    hour, zone = int(clock["h"]), None
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] in "Pp" else 0)
    if offset := clock["zone"]:
        shift = (
            timedelta() if offset.isalpha() else timedelta(hours=int(offset[1:3]), minutes=int(offset[-2:]))
        )
        zone = timezone(-shift if offset[0] == "-" else shift)
    return time(hour, int(clock["m"]), int(clock["s"] or 0), tzinfo=zone)
