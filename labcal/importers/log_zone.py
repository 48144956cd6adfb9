"""The time zone of a log whose records state none: from its heading, its preamble or the user."""

import re
from collections.abc import Iterator
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

from labcal.importers import dates, zones
from labcal.importers.columns import Column
from labcal.importers.errors import FileError, quoted
from labcal.importers.layout import Layout
from labcal.importers.shapes import is_comment

_OFFSET = r"[+-] ?[0-9]{1,2}(?::?[0-9]{2}|[.,][0-9]{1,2})?(?![0-9]|[-/][0-9])"
_REGION = r"(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US)(?:/[A-Z][\w+-]+){1,2}"
_NAME = rf"(?:{zones.ABBREVIATION}|GMT)/(?:{zones.ABBREVIATION})|{zones.ABBREVIATION}"
_PLAIN_MENTION = re.compile(rf"{_REGION}|(?<![A-Za-z])(?i:UTC|GMT|Zulu)(?![A-Za-z])(?: ?{_OFFSET})?")
_ABBREVIATED = re.compile(rf"(?<![A-Za-z])(?:{_NAME})(?![A-Za-z])")
_SPELT_OUT = re.compile(
    r"((?:[A-Z][a-z]*\.? ){1,3}(?:Standard|Daylight|Summer|European|Mean|Universal) Time)"
)
_IN_BRACKETS = re.compile(rf"[(\[]([A-Z]{{2,4}}T|{_OFFSET})[)\]]")
_LABEL = re.compile(
    r"(?:time.?zone|zeitzone|(?<![a-z])tz(?![a-z])|(?:utc|gmt).?offset)[^\w+(-]*(.*)", re.IGNORECASE
)
# Windows names a zone by its winter offset, as in "(UTC+01:00) Amsterdam, Berlin".
_WINDOWS_NAME = re.compile(r"\((?:UTC|GMT)[^)]*\) +[A-Z]|(?:UTC|GMT) Standard")
_STAMP = re.compile(
    r"([0-9]{1,4}[-/.][0-9A-Za-z]{1,3}[-/.][0-9]{1,4}[T ]+[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?(?: [AP]M)?)"
    r"(Z| ?[+-][0-9]{2}:?[0-9]{2})?"
)
_OF_THE_FILE = re.compile(
    r"export|creat|generat|download|print|saved|calibrat|read.?out|firmware|built", re.IGNORECASE
)
_LOCAL = re.compile(r"local|lokal|\bnot\b", re.IGNORECASE)
_SAME_MOMENT = timedelta(minutes=15)


class _Mention(NamedTuple):
    name: str
    place: str
    is_doubtful: bool = False


def zone_of_log(
    layout: Layout,
    columns: list[Column],
    moments: list[datetime],
    order: str,
    start: datetime,
    stated: str | None,
    notes: list[str],
) -> tuple[tzinfo | None, str]:
    """The zone, and in words where it comes from. `moments` are some of the log's, and `start` is local."""
    mentions = _in_headings(layout, columns) or list(
        _in_preamble(layout, columns, moments, order, start, notes)
    )
    if stated:
        zone = zones.zone_named(stated, start.tzinfo)
        if zone is None:
            raise FileError(
                "time_zone", f"{quoted(stated)} is not a time zone such as UTC, +01:00 or Europe/Warsaw."
            )
        notes += [
            f"{mention.place.capitalize()} says {mention.name}, which is overruled."
            for mention in mentions[:1]
            if not _agree(zones.zone_named(mention.name, start.tzinfo), zone, start)
        ]
        return zone, "as you chose"
    if not mentions:
        return start.tzinfo, "the laboratory's, since the file names none"
    first = mentions[0]
    zone = zones.zone_named(first.name, start.tzinfo)
    for mention in mentions:
        if not _agree(zones.zone_named(mention.name, start.tzinfo), zone, start) or _is_open(
            mention, zone, start
        ):
            raise FileError(
                "time_zone",
                f"{mention.place.capitalize()} says {quoted(mention.name)}, which does not settle the zone of the "
                f"records. State the time zone. The laboratory's is {zones.described(start.tzinfo, start)}.",
            )
    if not _agree(zone, start.tzinfo, start):
        notes.append(f"The log's times are read in {zones.described(zone, start)}, as {first.place} says.")
    return zone, f"as {first.place} says"


def _agree(first: tzinfo | None, second: tzinfo | None, at: datetime) -> bool:
    if first is None or second is None:
        return False
    return at.astimezone(first).utcoffset() == at.astimezone(second).utcoffset()


def _is_open(mention: _Mention, zone: tzinfo | None, start: datetime) -> bool:
    is_doubtful = mention.is_doubtful or zones.may_mean_summer_time(mention.name, start)
    return is_doubtful and not _agree(zone, start.tzinfo, start)


def _in_headings(layout: Layout, columns: list[Column]) -> list[_Mention]:
    """The row of units under the names may hold the zone too."""
    texts = [column.name for column in columns]
    above = layout.preamble[-1][1] if layout.preamble else []
    if len(above) == len(layout.heading) > 1 and above != layout.heading and not is_comment(above):
        texts += [above[column.number - 1] for column in columns if column.number <= len(above)]
    text = zones.tidy(" ".join(texts))
    names = _names_in(text, of_a_time=True) or _IN_BRACKETS.findall(text)
    return [_Mention(name, "the heading") for name in names[:1]]


def _names_in(text: str, of_a_time: bool) -> list[str]:
    """Three capitals are a zone only where a time is spoken of."""
    abbreviated = _ABBREVIATED.findall(text) if of_a_time else []
    if pairs := [name for name in abbreviated if "/" in name]:
        return pairs
    if plain := _PLAIN_MENTION.findall(text):
        regions = [name for name in plain if "/" in name]
        with_offsets = [name for name in plain if name[-1].isdigit()]
        return regions or with_offsets or plain
    initials = [
        "".join(word[0] for word in name.split()) for name in _SPELT_OUT.findall(text.replace("Time ", "- "))
    ]
    return abbreviated or [name.replace("CUT", "UTC") for name in initials]


def _in_preamble(
    layout: Layout,
    columns: list[Column],
    moments: list[datetime],
    order: str,
    start: datetime,
    notes: list[str],
) -> Iterator[_Mention]:
    says_local = any(_LOCAL.search(column.name) for column in columns)
    labelled, others = [], []
    for line, row in layout.preamble:
        if row == layout.heading or row[1:] == layout.heading[1:] != []:
            continue
        text, place = zones.tidy(" ".join(row))[:500], f"line {line}"
        if label := _LABEL.search(text):
            labelled += _labelled(label[1], place)
        elif not says_local:
            others += _in_remark(text, place, moments, order, start, notes)
    yield from labelled or others


def _labelled(value: str, place: str) -> list[_Mention]:
    """Of "Time zone: +1" and the like."""
    names = _names_in(value, of_a_time=True)
    if not names and _LOCAL.match(value):
        return []
    if hours := re.fullmatch(rf"(?:\(h\w*\)[ :]*)?({_OFFSET}|[0-9]{{1,2}})(?: ?h\w*)?", value):
        return [_Mention(hours[1] if hours[1][0] in "+-" else f"+{hours[1]}", place)]
    return [
        _Mention(name, place, bool(_WINDOWS_NAME.search(value)))
        for name in names[:1] or [value or "time zone"]
    ]


def _in_remark(
    text: str, place: str, moments: list[datetime], order: str, start: datetime, notes: list[str]
) -> list[_Mention]:
    stamp = _STAMP.search(text)
    names = [stamp[2].strip().replace("Z", "UTC")] if stamp and stamp[2] else []
    names = names or _names_in(text, of_a_time=bool(re.search(r"time|zeit|[0-9]:[0-9]", text, re.IGNORECASE)))
    if not names:
        return []
    name, zone = names[0], zones.zone_named(names[0], start.tzinfo)
    noted = dates.read_moment(stamp[1], order) if stamp else None
    if _OF_THE_FILE.search(text) and re.search(
        r"[0-9]:[0-9]{2}:[0-9]|[0-9] +[0-9]{1,2}:[0-9]|[0-9]T[0-9]", text
    ):
        if not _agree(zone, start.tzinfo, start):
            notes.append(f"{place.capitalize()} gives a time in {name}, but not that of the records.")
        return []
    if noted is None or zone is None:
        is_denied = _LOCAL.search(text) and not name[-1].isdigit() and "/" not in name
        return [_Mention(name, place, bool(is_denied or _WINDOWS_NAME.search(text)))]
    # A start or end that is noted in a zone shows, beside the first or last record, which zone that record is in.
    ends = [moment.replace(tzinfo=None) for moment in (moments[0], moments[-1])]
    in_local_time = noted.replace(tzinfo=zone).astimezone(start.tzinfo).replace(tzinfo=None)
    if any(abs(end - noted) <= _SAME_MOMENT for end in ends):
        return [_Mention(name, place)]
    if any(abs(end - in_local_time) <= _SAME_MOMENT for end in ends):
        notes.append(f"{place.capitalize()} gives a time in {name}, but the records match it in local time.")
        return []
    return [_Mention(name, place, is_doubtful=True)]
