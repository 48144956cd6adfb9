"""What a reviewer should look at first in a calibration."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal

from labcal.calibrations.assembly import record_of
from labcal.calibrations.models import Session, State
from labcal.calibrations.notation import Figures, figures_of
from labcal.calibrations.places import place_of
from labcal.calibrations.record import PointRecord, Record
from labcal.common.templatetags.pages import in_words, point_name
from procedures.references.quantity import Quantity

NEAR_MISS_SHARE = 80  # per cent of the tolerance
LOW_TUR = 4
NOTABLE_SHARE = 0.2  # of the tolerance; a handheld meter moves by a count from year to year, which is no news
POINTS_ON_A_PAGE = 20


@dataclass(frozen=True)
class Note:
    text: str
    points: tuple[tuple[str, str], ...] = ()  # each one's name, and its address on the review page


@dataclass(frozen=True)
class Topic:
    title: str
    tone: str
    notes: list[Note]

    @property
    def count(self) -> int:
        return len({point for note in self.notes for point in note.points}) or len(self.notes)


@dataclass(frozen=True)
class Entry:
    point: PointRecord
    figures: Figures
    address: str

    def note(self, text: str) -> Note:
        return Note(text, ((point_name(self.point), self.address),))

    @property
    def against_its_limits(self) -> str:
        share = "" if self.figures.share is None else f", {self.figures.share} % of the tolerance"
        return f"{self.figures.result} against {self.figures.limits}{share}."


def _failures(entries: list[Entry]) -> Iterator[Note]:
    for entry in entries:
        verdict = entry.point["verdict"]
        if "fail" in verdict:
            yield entry.note(
                f"{in_words(verdict)}: {entry.against_its_limits}" if entry.point["result"] else "Failed."
            )


def _beyond_tolerance(entries: list[Entry]) -> Iterator[Note]:
    """The certificate will not point these out, so the manager may want to tell the customer."""
    for entry in entries:
        if not entry.point["verdict"] and entry.figures.is_out_of_tolerance:
            yield entry.note(entry.against_its_limits)


def _is_near_a_limit(figures: Figures) -> bool:
    if figures.value is None or figures.U is None:
        return False
    distances = [abs(limit - figures.value) for limit in figures.tolerance if limit is not None]
    return (figures.share or 0) >= NEAR_MISS_SHARE or any(distance < figures.U for distance in distances)


def _near_misses(entries: list[Entry]) -> Iterator[Note]:
    for entry in entries:
        if entry.point["verdict"] in ("pass", "conditional-pass") and _is_near_a_limit(entry.figures):
            yield entry.note(entry.against_its_limits)


def _low_turs(entries: list[Entry]) -> Iterator[Note]:
    for entry in entries:
        if entry.point["verdict"] and entry.figures.tur is not None and entry.figures.tur < LOW_TUR:
            yield entry.note(f"TUR {entry.figures.tur_text}.")


def _warnings(entries: list[Entry]) -> Iterator[Note]:
    """Warnings that differ only in their figures are given once, in the words of the first point."""
    by_wording: dict[str, list[tuple[str, Entry]]] = {}
    for entry in entries:
        point = entry.point
        warnings = point["result"]["warnings"] if point["result"] else point["warnings"]
        messages = [warning["message"] for warning in warnings]
        if point["in_scope"] is False:
            messages.append("Outside the accredited scope.")
        for message in messages:
            by_wording.setdefault(re.sub("[0-9][0-9.]*", "", message), []).append((message, entry))
    for alike in sorted(by_wording.values(), key=len):  # the rarest first
        first = alike[0][0]
        text = first if all(message == first for message, _ in alike) else f"For example: {first}"
        yield Note(text, tuple(dict.fromkeys((point_name(entry.point), entry.address) for _, entry in alike)))


def _changed_readings(entries: list[Entry]) -> Iterator[Note]:
    for entry in entries:
        for reading in entry.point["readings"]:
            facts = list(reading["flags"])
            if reading["earlier"]:
                facts.append(
                    f"It was {', then '.join(old['text'] or 'empty' for old in reading['earlier'])}."
                )
            if reading["excluded"]:
                facts.append(f"Excluded: {reading['reason']}")
            if facts:
                yield entry.note(f"{reading['label']} is {reading['text'] or 'empty'}. {' '.join(facts)}")
        for series in entry.point["series"]:
            yield from (entry.note(f"{series['label']}: {flag}") for flag in series["flags"])


def _in_unit_of(point: PointRecord, number: float, other: PointRecord) -> float:
    return float(Quantity(Decimal(number), other["result_unit"]).difference_in(point["result_unit"]))


def _has_moved(point: PointRecord, old: PointRecord) -> bool:
    assert point["result"] and old["result"]
    change = abs(point["result"]["value"] - _in_unit_of(point, old["result"]["value"], old))
    explained = math.hypot(point["result"]["U"], _in_unit_of(point, old["result"]["U"], old))
    lower, upper = point["limits"] or (None, None)
    notable = 0 if lower is None or upper is None else NOTABLE_SHARE * (upper - lower) / 2
    return change > max(explained, notable)


def _has_another_tolerance(point: PointRecord, old: PointRecord) -> bool:
    """A tolerance that depends on the reading differs a little each time, so U/10 is allowed."""
    assert point["result"]
    for now, then in zip(point["limits"] or (None, None), old["limits"] or (None, None), strict=True):
        if now is None or then is None:
            if now != then:
                return True
        elif abs(now - _in_unit_of(point, then, old)) > point["result"]["U"] / 10:
            return True
    return False


def _changes(record: Record, entries: list[Entry], last: Record, notation: str) -> Iterator[Note]:
    """The item as it came now, against the item as it left then."""
    left = {place_of(point): point for point in last["points"] if point["final"]}
    new = []
    for entry in entries:
        point = entry.point
        old = left.get(place_of(point))
        if old is None:
            new.append((point_name(point), entry.address))
        elif point["result"] and old["result"] and point["stage"] not in ("interim", "as-left"):
            before = figures_of(old, notation)
            if _has_moved(point, old):
                yield entry.note(f"It moved from {before.result} to {entry.figures.result}.")
            if _has_another_tolerance(point, old):
                limits = [figures.limits or "not stated" for figures in (before, entry.figures)]
                yield entry.note(f"The tolerance was {limits[0]}, and is {limits[1]}.")
    if new:
        yield Note("Not measured last time.", tuple(new))
    measured = {place_of(entry.point) for entry in entries}
    dropped = [point_name(old) for place, old in left.items() if place not in measured]
    if dropped:
        yield Note(f"Measured last time and not now: {'; '.join(sorted(dropped))}.")
    if (before_rule := last["decision_rule"]) != record["decision_rule"]:
        yield Note(f"The decision rule was {in_words(before_rule).lower() or 'none'}.")
    used = {standard["id"] for standard in record["standards"]}
    if others := {standard["serial"] for standard in last["standards"] if standard["id"] not in used}:
        yield Note(f"Standards that served last time and not now: {', '.join(sorted(others))}.")


def last_calibration(session: Session) -> Session | None:
    """The item's latest valid one before this, by the same procedure. An amendment is not compared with itself."""
    issued = session.instrument.sessions.filter(
        state=State.ISSUED,
        procedure=session.procedure,
        measured_on__lte=session.measured_on,
        certificate__status="valid",
    )
    before = issued.exclude(pk__in=[session.pk, session.amends_id or 0])
    return (
        before.exclude(measured_on=session.measured_on, pk__gt=session.pk)
        .order_by("measured_on", "pk")
        .last()
    )


def topics_of(record: Record, notation: str, last: Session | None = None) -> list[Topic]:
    entries = [
        Entry(
            point, figures_of(point, notation), f"?page={index // POINTS_ON_A_PAGE + 1}#point-{point['id']}"
        )
        for index, point in enumerate(record["points"])
    ]
    topics = [
        Topic("Failures", "bad", list(_failures(entries))),
        Topic("Out of tolerance, with no statement of conformity", "bad", list(_beyond_tolerance(entries))),
        Topic("Near misses", "warn", list(_near_misses(entries))),
        Topic(f"TUR below {LOW_TUR}", "warn", list(_low_turs(entries))),
        Topic("Corrected, excluded or flagged readings", "warn", list(_changed_readings(entries))),
    ]
    if last:
        changes = list(_changes(record, entries, record_of(last), notation))
        topics.append(Topic(f"Changes since the calibration of {last.measured_on}", "info", changes))
    topics.append(Topic("Warnings", "warn", list(_warnings(entries))))
    return [topic for topic in topics if topic.notes]
