"""Time zones as files and people name them."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

# Hours east of Greenwich. CST, IST, BST and AST each name several zones, so they are not here.
_ABBREVIATIONS = {
    name: hours
    for hours, names in {
        -10: "HST",
        -9: "AKST",
        -8: "PST AKDT",
        -7: "MST PDT",
        -6: "MDT",
        -5: "EST CDT",
        -4: "EDT",
        -3: "ADT BRT",
        0: "WET",
        1: "CET MEZ WEST",
        2: "EET CEST MESZ SAST",
        3: "EEST MSK",
        8: "AWST HKT SGT",
        9: "JST KST",
        10: "AEST",
        11: "AEDT",
        12: "NZST",
        13: "NZDT",
    }.items()
    for name in names.split()
}
# Where the name of winter time is also used for the local time all year.
_REGIONS = {
    "PST": "America/Los_Angeles",
    "MST": "America/Denver",
    "EST": "America/New_York",
    "WET": "Europe/Lisbon",
    "CET": "Europe/Berlin",
    "MEZ": "Europe/Berlin",
    "EET": "Europe/Helsinki",
    "AEST": "Australia/Sydney",
    "NZST": "Pacific/Auckland",
}
_PAIRS = {**_REGIONS, "CST": "America/Chicago", "GMT": "Europe/London"}
ABBREVIATION = "|".join([*_ABBREVIATIONS, "CST", "IST", "BST", "AST"])
_OFFSET = re.compile(
    r"(?:UTC|GMT)? ?(?P<sign>[+-]) ?(?P<h>[01]?[0-9])(?::?(?P<m>[0-5][0-9])(?::00)?|[.,](?P<part>0|5|75)0*)?(?: ?h)?",
    re.IGNORECASE,
)
_MOST_HOURS = 14


def tidy(text: str) -> str:
    return " ".join(text.replace("−", "-").replace("–", "-").replace("±", "+").split())


@lru_cache(maxsize=256)
def zone_named(text: str, local: tzinfo | None = None) -> tzinfo | None:
    """Of UTC, +01:00, GMT-5, CEST, EST/EDT or Europe/Warsaw. CST counts only if it is a name of `local`."""
    name = tidy(text)
    if name.upper() in ("Z", "UTC", "GMT", "ZULU"):
        return UTC
    if offset := _OFFSET.fullmatch(name):
        shift = timedelta(
            hours=int(offset["h"]) + float(f"0.{offset['part'] or 0}"), minutes=int(offset["m"] or 0)
        )
        if shift > timedelta(hours=_MOST_HOURS):
            return None
        return timezone(-shift if offset["sign"] == "-" else shift)
    if re.fullmatch(r"[A-Z]{3,5}/[A-Z]{3,5}", name):
        region = next(filter(None, map(_PAIRS.get, name.split("/"))), None)
        return ZoneInfo(region) if region else None
    if own := _own_names(local).get(name):
        return own
    if name in _ABBREVIATIONS:
        return timezone(timedelta(hours=_ABBREVIATIONS[name]))
    if re.fullmatch(r"[A-Z][A-Za-z]+(?:/[A-Z][\w+-]{1,30}){1,2}", name):
        with suppress(ZoneInfoNotFoundError, ValueError, OSError):
            return ZoneInfo(name)
    return None


def _own_names(zone: tzinfo | None) -> dict[str | None, tzinfo]:
    year = datetime.now(UTC).year
    seasons = [datetime(year, month, 15, tzinfo=zone) for month in (1, 7)] if zone else []
    return {moment.tzname(): timezone(moment.utcoffset() or timedelta()) for moment in seasons}


def may_mean_summer_time(name: str, at: datetime) -> bool:
    """People write CET in July and mean the clock on the wall; loggers write it and mean UTC+1."""
    region = _PAIRS.get(name) if name != "GMT" else None
    return region is not None and bool(at.astimezone(ZoneInfo(region)).dst())


def described(zone: tzinfo | None, at: datetime) -> str:
    """Such as "UTC+01:00" or "Europe/Warsaw (UTC+01:00)"."""
    offset = at.astimezone(zone).utcoffset() or timedelta()
    text = timezone(offset).tzname(None)
    return f"{zone.key} ({text})" if isinstance(zone, ZoneInfo) and zone.key != text else text
