"""Entering, correcting and excluding readings. Nothing is overwritten."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, fields
from datetime import datetime

from django.db import transaction
from django.utils import timezone

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.calibrations.live_runs import live_runs
from labcal.calibrations.models import Attachment, Point, Reading, Run, Session, State
from labcal.calibrations.selectors import options_of, procedure_of
from labcal.calibrations.services.editing import begin_edit
from labcal.common.errors import Refused, Stale
from labcal.common.models import StoredFile
from labcal.importers.numbers import NumberError, read_number
from procedures.calibration.cells import MOST_ROWS, Cell, cells_of
from procedures.calibration.requirements import failed_checks

LONGEST_TEXT = 200  # characters, as Reading.text holds
CellKey = tuple[str, str, int]  # field, part and row


@dataclass(frozen=True)
class Taken:
    """How a reading came about in a run. These are columns of Reading."""

    instrument_id: int | None = None
    taken_at: datetime | None = None
    reply: str = ""
    batch: str = ""
    simulated: bool = False


@dataclass(frozen=True)
class Entry:
    field: str
    text: str
    part: str = ""
    row: int | None = None  # None adds a reading to the end of its series
    replaces: int | None = None  # the reading that the user saw in the cell
    decimal_mark: str = ""  # the user's, unless stated
    taken: Taken | None = None


class Conflict(Stale):
    def __init__(self, entry: Entry, current: Reading) -> None:
        super().__init__(f"{current.entered_by} entered “{current.text}” here in the meantime.", entry.field)
        self.current = current


def cells_at(point: Point, session: Session) -> dict[tuple[str, str], Cell]:
    fields = procedure_of(session).measurement(point.measurement).fields
    options = options_of(session)
    return {
        (cell.field, cell.part): cell for field in fields for cell in cells_of(field, options, point.unit)
    }


def _understood(text: str, cell: Cell, decimal_mark: str) -> str:
    """A number in the cell's unit, or the key of a choice. A choice may be typed as its first letter."""
    if not cell.choices:
        return f"{read_number(text, unit=cell.unit, decimal_mark=decimal_mark).value:f}"
    keys = [
        key for key, label in cell.choices if text.casefold() in (key, label.casefold(), label[0].casefold())
    ]
    if len(keys) != 1:
        raise NumberError(f"Enter {' or '.join(label.lower() for _, label in cell.choices)}.")
    return keys[0]


def _write(
    actor: User, point: Point, cell: Cell, row: int, before: Reading | None, action: str, **content: object
) -> Reading:
    reading = Reading(
        point=point, field=cell.field, part=cell.part, row=row, replaces=before, entered_by=actor, **content
    )
    if reading.text:
        try:
            reading.value = _understood(reading.text, cell, reading.decimal_mark)
        except NumberError as error:
            reading.error = str(error)[:500]
    reading.save()
    label = f"{cell.label} {row + 1}" if cell.repeated else cell.label
    audit.log(
        actor=actor,
        record=point,
        parent=point.session,
        action=action,
        reason=reading.reason,
        before={label: before.text} if before else None,
        after={label: reading.text},
    )
    return reading


def _kept_of(reading: Reading) -> dict[str, object]:
    """The columns that a new row copies when the text stays the same, as in an exclusion."""
    names = ("text", "decimal_mark", "attachment", *(column.name for column in fields(Taken)))
    return {name: getattr(reading, name) for name in names}


def _typed_during(run: Run | None, point: Point, cell: Cell) -> Taken:
    """A display that is typed in the browser belongs to the run as much as one typed at its terminal."""
    if run is None:
        return Taken()
    if run.point_id == point.pk and run.meter_id and cell.repeated:
        return Taken(run.meter_id, timezone.now(), simulated=run.simulated)
    return Taken(simulated=run.simulated)


def _next_row(cell: Cell, current: Iterable[CellKey]) -> int:
    if not cell.repeated:
        return 0
    rows = [row for field, part, row in current if (field, part) == (cell.field, cell.part)]
    return max(rows, default=-1) + 1


def _current_readings(point: Point, entries: Sequence[Entry]) -> dict[CellKey, Reading]:
    """The latest of each cell. The grid saves one cell at a time, and for that only its row is read."""
    readings = point.readings.all()
    if len(entries) == 1 and entries[0].row is not None:
        readings = readings.filter(row=entries[0].row)
    return {reading.cell: reading for reading in readings}


def _check_fit(entry: Entry, cell: Cell, row: int) -> None:
    rows = MOST_ROWS if cell.repeated else 1
    if not 0 <= row < rows or len(entry.text.strip()) > LONGEST_TEXT or "\0" in entry.text:
        raise Refused(
            f"A series holds up to {MOST_ROWS} readings of up to {LONGEST_TEXT} characters.", entry.field
        )


def _check_correction(entry: Entry, cell: Cell, before: Reading) -> None:
    if before.pk != entry.replaces:
        raise Conflict(entry, before)
    is_a_reading = cell.repeated or bool(cell.choices)  # a figure such as a resolution may be cleared
    if is_a_reading and before.value and not entry.text.strip():
        raise Refused("A reading cannot be erased. Correct it, or exclude it with a reason.", entry.field)


def require_work_to_go_on(session: Session) -> None:
    stopped = [problem.message for problem in failed_checks(procedure_of(session), session.checklist)]
    if session.state == State.POSTPONED:
        stopped = [session.state_reason]
    if stopped:
        raise Refused(f"The work is stopped. {' '.join(stopped)}")


@transaction.atomic
def enter_readings(
    *, actor: User, point: Point, entries: Sequence[Entry], attachment: Attachment | None = None
) -> list[Reading]:
    """Text that cannot be read is kept, with the cause. Sending a cell's own text again changes nothing."""
    session = begin_edit(actor, point.session)
    point.refresh_from_db(fields=["unit", "removed"])
    require_work_to_go_on(session)
    if point.removed:
        raise Refused("The work is stopped. This point was removed.")
    run = live_runs().filter(session=session, trial=False).first()
    cells = cells_at(point, session)
    current = _current_readings(point, entries)
    readings = []
    for entry in entries:
        cell = cells.get((entry.field, entry.part))
        if cell is None:
            raise Refused("This point has no such cell.", entry.field)
        row = _next_row(cell, current) if entry.row is None else entry.row
        _check_fit(entry, cell, row)
        text = entry.text.strip()
        before = current.get((cell.field, cell.part, row))
        if before is None and not text:
            continue
        if before and text == before.text:
            readings.append(before)
            continue
        if before:
            _check_correction(entry, cell, before)
        reading = _write(
            actor,
            point,
            cell,
            row,
            before,
            "corrected" if before else "entered",
            text=text,
            decimal_mark=entry.decimal_mark or actor.decimal_mark,
            attachment=attachment,
            **asdict(entry.taken or _typed_during(run, point, cell)),
        )
        current[reading.cell] = reading
        readings.append(reading)
    return readings


@transaction.atomic
def set_excluded(*, actor: User, reading: Reading, excluded: bool, reason: str) -> Point:
    point = reading.point
    session = begin_edit(actor, point.session)
    cell = cells_at(point, session).get((reading.field, reading.part))
    if not reason.strip():
        raise Refused("Give the reason.", "reason")
    if cell is None or Reading.objects.filter(replaces=reading).exists():
        raise Stale("This reading has changed in the meantime. Go back to the point and look again.")
    _write(
        actor,
        point,
        cell,
        reading.row,
        reading,
        "excluded" if excluded else "included again",
        excluded=excluded,
        reason=reason,
        **_kept_of(reading),
    )
    return point


def read_again(actor: User, point: Point) -> None:
    """After the point's unit was corrected, the same text means another value."""
    cells = cells_at(point, point.session)
    current = {reading.cell: reading for reading in point.readings.all()}
    for old in current.values():
        if cell := cells.get((old.field, old.part)):
            kept = {**_kept_of(old), "excluded": old.excluded, "reason": old.reason}
            _write(actor, point, cell, old.row, old, f"read again in {point.unit}", **kept)


@transaction.atomic
def attach_file(*, actor: User, session: Session, name: str, content: bytes, note: str) -> Attachment:
    session = begin_edit(actor, session)
    return audit.create(
        actor=actor,
        record=Attachment(session=session, file=StoredFile.store(name, content), note=note),
        parent=session,
    )
