"""Dates and times as files spell them. The order of day and month is proved by the file or asked for."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import lru_cache

from labcal.importers import zones
from labcal.parsing.errors import FileError, quoted

DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}

_MONTH_STEMS = (
    "jan jän ene gen sty січ янв",
    "feb fév fev lut лют фев",
    "mar mär mrz mrt бер мар",
    "apr avr abr kwi кві апр",
    "may mai maj mag mei тра мая май",
    "jun juin giu cze чер июн",
    "jul juil lug lip лип июл",
    "aug aoû ago sie сер авг",
    "sep set wrz вер сен",
    "oct okt ott out paź жов окт",
    "nov lis лис ноя",
    "dec dez déc dic gru гру дек",
)
_MONTHS = {stem: month for month, stems in enumerate(_MONTH_STEMS, 1) for stem in stems.split()}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +", re.IGNORECASE)
_EAST_ASIAN_DATE = re.compile(r"([0-9]{4}) ?[年년] ?([0-9]{1,2}) ?[月월] ?([0-9]{1,2}) ?[日일]")
_NUMERIC_DATE = re.compile(r"([0-9]{1,4})([-/._]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{1,2})\.?(?: ?[rрг]\.?)?")
_COMPACT_DATE = re.compile(r"((?:19|20)[0-9]{2})([0-9]{2})([0-9]{2})")
_DAY = r"(?P<d>[0-9]{1,2})(?:st|nd|rd|th)?"
_NAME = r"(?P<m>[^\W\d]{3,12})"
_YEAR = r"(?P<y>[0-9]{4}|[0-9]{2})"
_NAMED_DATES = [
    re.compile(r"[-/., ]{0,2}".join(parts) + r"(?: ?[rрг]\.?)?")
    for parts in ((_DAY, _NAME, _YEAR), (_NAME, _DAY + "(?![0-9])", _YEAR), (r"(?P<y>[0-9]{4})", _NAME, _DAY))
]
_ZONE = (
    r"(?:(?i:UTC|GMT) ?)?[+-][0-9]{1,2}(?::?[0-9]{2})?|Z|(?i:UTC|GMT)|"
    rf"{zones.ABBREVIATION}|(?!OCT|SEPT|SAT)[A-Z]{{2,4}}T|[A-Z][a-z]+/[A-Z][\w/]+"
)
_CLOCK = re.compile(
    r"(?:(?P<noon>上午|下午|午前|午後|오전|오후) ?)?"
    r"(?<![0-9:])(?P<h>[0-9]{1,2}):(?P<m>[0-9]{2})(?::(?P<s>[0-9]{2})(?:[.,:][0-9]+)?)?"
    r"(?: ?(?P<half>[AaPp])\.? ?[Mm]\.?)?"
    # An offset may be followed by its name.
    rf"(?: ?\(?(?P<zone>{_ZONE})\)?(?: ?[(\[][A-Za-z_/ ]+[)\]]$| [A-Z]{{3,4}}$|(?=$| )))?"
)
_AFTERNOON = ("P", "p", "下午", "午後", "오후")
# 09.30.00, 09-30-00 and 093000 are times of day only behind a date.
_WITHOUT_COLONS = re.compile(
    r"((?:19|20)[0-9]{6}|[0-9]{1,4}[-/._][0-9]{1,2}[-/._][0-9]{1,4})[T_ -]"
    r"([0-2][0-9])([._-]?)([0-5][0-9])\3([0-5][0-9])(Z|[+-][0-9]{4})?"
)
_RESPELLINGS = (
    (re.compile(r"([0-9]{1,2}) ?h ?([0-9]{2}) ?min ?([0-9]{2}) ?s"), r"\1:\2:\3"),  # HOBOware in French
    (
        re.compile(r"^([0-2]?[0-9])\.([0-5][0-9])\.([0-5][0-9]) (?=[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{4}$)"),
        r"\1:\2:\3 ",
    ),
    (re.compile(r"^([0-9]{1,4}[-/]\w{1,3}[-/][0-9]{1,4})[:/](?=[0-9]{2}:[0-9]{2})"), r"\1 "),
    (re.compile(r" Uhr\b"), ""),
    (re.compile(r"(?<=[0-9]:[0-9]{2})'(?=[0-9]{2}$)"), ":"),  # T&D's 09:30'00
    (  # the time, the date, and then the zone
        re.compile(
            r"^([0-9]{1,2}:[0-9:.]+(?: [AP]M)?) ([0-9]{1,4}[-/.]\w{1,3}[-/.][0-9]{1,4}) "
            rf"((?:UTC|GMT)?[+-][0-9]{{2}}(?::?[0-9]{{2}})?|Z|UTC|GMT|{zones.ABBREVIATION})$"
        ),
        r"\2 \1 \3",
    ),
)
_SERIAL_DAYS = re.compile(r"[2-7][0-9]{4}(?:[.,][0-9]+)?")
_UNIX_TIME = re.compile(r"([12][0-9]{9})(?:[.,][0-9]+|(?:[0-9]{3}){0,3})")
_DIGITS_ALONE = re.compile(r"^((?:19|20)[0-9]{6})([0-9]{6})$")
_SERIAL_ZERO = datetime.combine(date(1899, 12, 30), time())
_LONGEST = 80


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    """The date, and the time of day, which may stand before it, behind it or before its year."""
    text = zones.tidy(text)
    for spelling, plain in _RESPELLINGS:
        text = spelling.sub(plain, text)
    if ":" not in text and (stamp := _WITHOUT_COLONS.fullmatch(text)):
        text = f"{stamp[1]} {stamp[2]}:{stamp[4]}:{stamp[5]}{stamp[6] or ''}"
    clock = _CLOCK.search(text)
    if clock is None:
        return text, None
    before = text[: clock.start()].rstrip(" T-_,@")
    after = text[clock.end() :]
    if after[:1] not in " -_,":
        return text, None
    if before and after and not re.fullmatch(r" (?:19|20)[0-9]{2}", after):
        return text, None
    return (before.removesuffix(" at") + after).strip(" -_,"), clock


def day_in(text: str) -> str:
    """The date of a time stamp, as it is written."""
    return _split(text)[0]


def zone_in(text: str) -> str:
    """The zone or offset of a time stamp, as it is written."""
    clock = _split(text)[1]
    return (clock["zone"] or "") if clock else ""


@lru_cache(maxsize=4096)
def meanings(text: str) -> dict[str, date]:
    """What a date means under each order that makes sense of it."""
    text = _WEEKDAY.sub("", text)
    spellings: dict[str, tuple[str, ...]] = {}
    if numeric := _NUMERIC_DATE.fullmatch(text):
        first, mark, second, third = numeric.groups()
        if len(first) == 4:
            spellings = dict.fromkeys(DATE_ORDERS, (first, second, third))
        else:
            spellings = {"dmy": (third, second, first), "mdy": (third, first, second)}
            if len(first) == len(second) == len(third) == 2 and mark != ".":
                spellings["ymd"] = (first, second, third)
    elif year_first := _COMPACT_DATE.fullmatch(text) or _EAST_ASIAN_DATE.fullmatch(text):
        spellings = dict.fromkeys(DATE_ORDERS, year_first.groups())
    elif named := next(filter(None, (pattern.fullmatch(text) for pattern in _NAMED_DATES)), None):
        name = named["m"].lower()
        month = _MONTHS.get(name[:4]) or _MONTHS.get(name[:3], 0)
        spellings = dict.fromkeys(DATE_ORDERS, (named["y"], str(month), named["d"]))
    return {order: day for order, parts in spellings.items() if (day := _date(*parts))}


def _date(year: str, month: str, day: str) -> date | None:
    full_year = int(year)
    if len(year) == 2:
        full_year += 2000 if full_year < 69 else 1900
    try:
        return date(full_year, int(month), int(day)) if 1900 <= full_year < 2200 else None
    except ValueError:
        return None


def has_date(text: str) -> bool:
    return len(text) < _LONGEST and bool(meanings(_split(text)[0]))


def has_clock(text: str) -> bool:
    return len(text) < _LONGEST and _split(text)[1] is not None


def is_date_or_time(text: str) -> bool:
    if len(text) >= _LONGEST or text.isdigit():
        return False
    day, clock = _split(text)
    return bool(meanings(day) or _NUMERIC_DATE.fullmatch(day)) if day else clock is not None


def settle_order(texts: Iterable[str], stated: str | None = None) -> str:
    """The one order under which all the dates make sense; FileError("date_order") if there are several."""
    if stated:
        if stated not in DATE_ORDERS:
            raise FileError("date_order", f"{quoted(stated)} is not one of {', '.join(DATE_ORDERS)}.")
        return stated
    days = dict.fromkeys(_split(text)[0] for text in texts if len(text) < _LONGEST)
    readable = {day: by_order for day in days if (by_order := meanings(day))}
    orders = [order for order in DATE_ORDERS if all(order in by_order for by_order in readable.values())]
    for day, by_order in readable.items():
        check_is_clear(day, [by_order[order] for order in orders or by_order])
    if not orders:
        raise FileError(
            "date_order", "The file's dates are written in different orders. Choose the right one."
        )
    return orders[0]


def check_is_clear(written: str, days: Iterable[date]) -> None:
    choices = sorted(set(days))
    if len(choices) > 1:
        listed = " or ".join(f"{choice.day} {choice:%B %Y}" for choice in choices)
        raise FileError("date_order", f"The date {quoted(written)} could be {listed}. Choose the date order.")


def read_moment(text: str, order: str, local: tzinfo | None = None) -> datetime | None:
    """A date with its time of day, or midnight; aware only if the text states a zone that is known.

    `local` is the zone whose own names, such as CST, are known.
    """
    if len(text) >= _LONGEST:
        return None
    if _SERIAL_DAYS.fullmatch(text):
        return _SERIAL_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
    if unix := _UNIX_TIME.fullmatch(text):
        return datetime.fromtimestamp(int(unix[1]), UTC)
    written, clock = _split(_DIGITS_ALONE.sub(r"\1T\2", text))
    day = meanings(written).get(order)
    if day is None:
        return None
    if clock is None:
        return datetime.combine(day, time())
    hour, minute, second = int(clock["h"]), int(clock["m"]), int(clock["s"] or 0)
    if half := clock["half"] or clock["noon"]:
        is_afternoon = half in _AFTERNOON or hour > 12
        hour = hour % 12 + 12 if is_afternoon else hour % 12
    if (hour, minute, second) > (24, 0, 0) or max(minute, second) > 59:
        return None
    zone = zones.zone_named(clock["zone"], local) if clock["zone"] else None
    return datetime.combine(day, time(), zone) + timedelta(hours=hour, minutes=minute, seconds=second)
