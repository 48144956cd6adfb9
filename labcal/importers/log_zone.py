"""The time zone of a log whose records state none: from its heading, its preamble or the user."""

import re
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo
from typing import NamedTuple

from labcal.importers import dates, headings, zones
from labcal.importers.columns import Column
from labcal.importers.layout import Layout
from labcal.importers.shapes import is_comment
from labcal.importers.tables import Row, cell_at
from labcal.parsing.errors import FileError, quoted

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
    r"(?:time.?zone|zeitzone|fuseau horaire|zona horaria|fuso (?:orario|horário)|strefa czasowa|tijdzone|часовой пояс"
    r"|часовий пояс|タイムゾーン|时区|(?<![a-z])tz(?![a-z])|(?:utc|gmt).?offset|time.offset(?=\W+[0-9]{2}:[0-9]{2}$))"
    r"[^\w+(-]*(.*)",
    re.IGNORECASE,
)
# Windows names a zone by its winter offset, as in "(UTC+01:00) Amsterdam, Berlin".
_WINDOWS_NAME = re.compile(r"\((?:UTC|GMT)[^)]*\) +[A-Z]|(?:UTC|GMT) Standard")
_CLOCK = re.compile(
    r"(?:(?P<day>[0-9]{1,4}[-/.][0-9A-Za-z]{1,3}[-/.][0-9]{1,4})[T ]|(?<![-+0-9:])(?<![-+] ))"
    r"(?P<time>[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]+)?)?(?: [AP]M)?)(?P<zone>Z| ?[+-][0-9]{2}:?[0-9]{2})?"
)
_OF_THE_FILE = re.compile(
    r"export|creat|generat|download|print|saved|calibrat|read.?out|firmware|built", re.IGNORECASE
)
_LOCAL = re.compile(r"local|lokal|\bnot\b", re.IGNORECASE)
_OF_ALL_RECORDS = re.compile(
    rf"(?i:\b(?:times|time.?stamps|zeiten)[ :]+(?:(?:are|sind) )?(?:in )?)({_PLAIN_MENTION.pattern})"
)
_WITHIN_A_NAME = re.compile(r"(?<=[a-z])(?=UTC|Utc|GMT)|(?:(?<=UTC)|(?<=Utc)|(?<=GMT)|(?<=^utc))(?=[A-Za-z])")
_OTHER_NAMES_OF_UTC = re.compile(r"U\.T\.C\.?|Weltzeit|[Tt]emps universel|\(Z\)|(?<=are )Z\b|(?<=in )Z\b")
_UNIX_TIME = re.compile(r"epoch|unix", re.IGNORECASE)
_SAME_MOMENT = timedelta(minutes=15)


class _Mention(NamedTuple):
    name: str
    place: str
    is_doubtful: bool = False


@dataclass(frozen=True)
class Clues:
    layout: Layout
    columns: list[Column]  # those of the date and time
    remarks: list[Row]  # comments and headings among the records
    moments: list[datetime]  # some of the records', with the first and the last
    order: str  # of the dates
    start: datetime  # of the measurement, in the laboratory's zone


def zone_of_log(clues: Clues, stated: str | None, notes: list[str]) -> tuple[tzinfo | None, str]:
    """The zone, and in words where it comes from."""
    start = clues.start
    mentions = _in_headings(clues) or _in_columns(clues) or _in_other_lines(clues, notes)
    mentions = mentions or _by_unix_time(clues)
    if stated:
        zone = zones.zone_named(stated, start.tzinfo)
        if zone is None:
            raise FileError(
                "time_zone", f"{quoted(stated)} is not a time zone such as UTC, +01:00 or Europe/Warsaw."
            )
        notes += [
            f"{_as_subject(mention.place)} says {mention.name}, which is overruled."
            for mention in mentions[:1]
            if not _agree(zones.zone_named(mention.name, start.tzinfo), zone, start)
        ]
        return zone, "as you chose"
    if not mentions:
        notes += _beside_the_records(clues)
        return start.tzinfo, "the laboratory's, since the file names none"
    first = mentions[0]
    zone = zones.zone_named(first.name, start.tzinfo)
    for mention in mentions:
        is_another = not _agree(zones.zone_named(mention.name, start.tzinfo), zone, start)
        if is_another or _is_in_doubt(mention, zone, start):
            raise FileError(
                "time_zone",
                f"{_as_subject(mention.place)} says {quoted(mention.name)}, which does not settle the zone of the "
                f"records. State the time zone. The laboratory's is {zones.described(start.tzinfo, start)}.",
            )
    if not _agree(zone, start.tzinfo, start):
        notes.append(f"The log's times are read in {zones.described(zone, start)}, as {first.place} says.")
    return zone, f"as {first.place} says"


def _as_subject(place: str) -> str:
    return place[0].upper() + place[1:]


def _agree(first: tzinfo | None, second: tzinfo | None, at: datetime) -> bool:
    if first is None or second is None:
        return False
    return at.astimezone(first).utcoffset() == at.astimezone(second).utcoffset()


def _is_in_doubt(mention: _Mention, zone: tzinfo | None, start: datetime) -> bool:
    is_doubtful = mention.is_doubtful or zones.may_mean_summer_time(mention.name, start)
    return is_doubtful and not _agree(zone, start.tzinfo, start)


def _in_headings(clues: Clues) -> list[_Mention]:
    """The row of units may hold the zone too. In joined files, a later heading may name another."""
    layout = clues.layout
    rows = [("the heading", layout.heading)]
    above = layout.preamble[-1][1] if layout.preamble else []
    if len(above) == len(layout.heading) > 1 and not is_comment(above):
        rows.append(("the heading", above))
    rows += [(f"line {line}", row) for line, row in clues.remarks if len(row) == len(layout.heading)]
    mentions = []
    for place, row in rows:
        text = zones.tidy(" ".join(cell_at(row, column.number - 1) for column in clues.columns))
        text = _WITHIN_A_NAME.sub(" ", text)
        names = _names_in(text, of_a_time=True) or _IN_BRACKETS.findall(text)
        mentions += [_Mention(name, place) for name in names[:1]]
    return mentions


def _in_columns(clues: Clues) -> list[_Mention]:
    """A column such as "Time zone" whose cells are no part of the stamps, as a bare 2 is not."""
    mentions = []
    for column in clues.layout.columns:
        label = _LABEL.match(headings.bare(column.name))
        if label and not label[1] and column not in clues.columns:
            for cell in dict.fromkeys(column.sample):
                mentions += _labelled(cell, f"column {column.number}")
    return mentions


def _by_unix_time(clues: Clues) -> list[_Mention]:
    """Unix time beside the stamps shows their zone, unless the logger counts it from its local midnight too."""
    _, row = clues.layout.sample[0]
    stamp = dates.read_moment(
        " ".join(cell_at(row, column.number - 1) for column in clues.columns), clues.order
    )
    for column in clues.layout.columns:
        if column in clues.columns or not _UNIX_TIME.search(column.name):
            continue
        moment = dates.read_moment(cell_at(row, column.number - 1), "ymd")
        if not (stamp and moment and moment.tzinfo) or stamp.tzinfo:
            continue
        if abs(stamp.replace(tzinfo=clues.start.tzinfo) - moment) >= _SAME_MOMENT:
            hours = round((stamp - moment.replace(tzinfo=None)) / _SAME_MOMENT) / 4
            return [_Mention(f"UTC{hours:+g}", f"the Unix time in column {column.number}", is_doubtful=True)]
    return []


def _beside_the_records(clues: Clues) -> list[str]:
    """HOBO's details name the zone of the launch, which need not be that of the export."""
    start = clues.start
    for line, row in clues.layout.sample:
        names = _names_in(zones.tidy(" ".join(row)), of_a_time=False)
        if names and not _agree(zones.zone_named(names[0], start.tzinfo), start.tzinfo, start):
            return [f"Line {line} mentions {names[0]}. If the records are in it, state the time zone."]
    return []


def _names_in(text: str, of_a_time: bool) -> list[str]:
    """Three capitals are a zone only where a time is spoken of."""
    text = _OTHER_NAMES_OF_UTC.sub(" UTC ", text)
    if of_a_time:
        text = re.sub(r"\bUT\b", "UTC", text)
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


def _in_other_lines(clues: Clues, notes: list[str]) -> list[_Mention]:
    heading = clues.layout.heading
    says_local = any(_LOCAL.search(column.name) for column in clues.columns)
    labelled: list[_Mention] = []
    others: list[_Mention] = []
    for line, row in [*clues.layout.preamble, *clues.remarks]:
        if len(heading) > 1 and row[1:] == heading[1:]:
            continue
        text = zones.tidy(" ".join(row))[:500]
        place = f"line {line}"
        if label := _LABEL.search(text):
            labelled += _labelled(label[1], place)
        elif not says_local:
            others += _in_remark(text, place, clues, notes)
    return labelled or others


def _labelled(value: str, place: str) -> list[_Mention]:
    """Of "Time zone: +1" and the like."""
    names = _names_in(value, of_a_time=True)
    if not names and _LOCAL.match(value):
        return []
    if hours := re.fullmatch(rf"(?:\(h\w*\)[ :]*)?({_OFFSET}|[0-9]{{1,2}})(?: ?h\w*)?", value):
        return [_Mention(hours[1] if hours[1][0] in "+-" else f"+{hours[1]}", place)]
    name = names[0] if names else value
    return [_Mention(name or "time zone", place, is_doubtful=bool(_WINDOWS_NAME.search(value)))]


def _in_remark(text: str, place: str, clues: Clues, notes: list[str]) -> list[_Mention]:
    statement = _OF_ALL_RECORDS.search(text)
    if statement and not _CLOCK.match(text[statement.end() :].lstrip(": ")):
        return [_Mention(statement[1], place)]
    start = clues.start
    clock = _CLOCK.search(text)
    names = [clock["zone"].strip().replace("Z", "UTC")] if clock and clock["zone"] else []
    names = names or _names_in(text, of_a_time=bool(clock or re.search(r"time|zeit", text, re.IGNORECASE)))
    if not names:
        return []
    name = names[0]
    zone = zones.zone_named(name, start.tzinfo)
    if clock is None or zone is None:
        is_denied = _LOCAL.search(text) and not name[-1].isdigit() and "/" not in name
        # "UTC time (local is UTC+1)" names two zones, and only a reader can tell which is the records'.
        others = [_Mention(other, place) for other in _PLAIN_MENTION.findall(text) if other != name]
        return [_Mention(name, place, bool(is_denied or _WINDOWS_NAME.search(text))), *others]
    # A start or end that is noted in a zone shows, beside the first or last record, which zone that record is in.
    first, last = (moment.replace(tzinfo=None) for moment in (clues.moments[0], clues.moments[-1]))
    noted = dates.read_moment(f"{clock['day'] or first.date()} {clock['time']}", clues.order)
    if noted is None:
        return [_Mention(name, place, is_doubtful=True)]
    in_local_time = noted.replace(tzinfo=zone).astimezone(start.tzinfo).replace(tzinfo=None)
    is_of_the_file = _OF_THE_FILE.search(text)
    ends = [first] if is_of_the_file else [first, last]
    if any(abs(end - noted) <= _SAME_MOMENT for end in ends):
        return [_Mention(name, place)]
    if is_of_the_file or any(abs(end - in_local_time) <= _SAME_MOMENT for end in ends):
        if not _agree(zone, start.tzinfo, start):
            notes.append(
                f"{_as_subject(place)} gives a time in {name}, but the records do not seem to be in it."
            )
        return []
    # In local time, the first record would come before the start.
    is_proved = "start" in text.lower() and noted < first < in_local_time
    return [_Mention(name, place, is_doubtful=not is_proved)]
