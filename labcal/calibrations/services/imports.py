"""Readings that come from a file, which is kept with them."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime, time
from decimal import Decimal
from typing import TypedDict, Unpack

from django.db import transaction
from django.utils import timezone

from labcal.accounts.models import User
from labcal.calibrations.models import Point, Session
from labcal.calibrations.selectors import points_of, procedure_of
from labcal.calibrations.services.readings import Entry, attach_file, cells_at, enter_readings
from labcal.calibrations.services.sessions import update_session
from labcal.common.errors import Refused
from labcal.importers.climate import NO_COLUMN, QUANTITIES, Climate, read_climate
from labcal.importers.previews import Summary, summarise
from labcal.importers.readings import Log, Series
from labcal.importers.touchstone import (
    Reflection,
    Sweep,
    impedance_question,
    read_touchstone,
)
from labcal.importers.touchstone_references import USUAL_IMPEDANCE
from procedures.calibration.cells import MOST_ROWS, Cell
from procedures.catalog.declaration import Measurement
from procedures.gum.units import convert

File = tuple[str, bytes]  # its name and content

SWEPT = {"item": "the item", "reference": "the reference", "generator": "the generator"}


def columns_of(point: Point) -> dict[str, Cell]:
    """The point's cells that take a series of readings."""
    return {
        f"{cell.field}/{cell.part}": cell for cell in cells_at(point, point.session).values() if cell.repeated
    }


class SeriesChoices(TypedDict, total=False):
    """As `Log.series` takes them. Whatever is empty is left to the file."""

    column: str | int | None
    first_line: int | None
    last_line: int | None
    unit: str | None
    decimal_mark: str | None
    only: str | None


def series_for(cell: Cell, log: Log, **choices: Unpack[SeriesChoices]) -> Series:
    """The readings in the cell's unit. The series has no unit if neither the file nor the choices state one."""
    series = log.series(**choices, to_unit=cell.unit)
    return replace(series, unit=None) if series.is_unit_assumed else series


def import_series(
    *, actor: User, point: Point, cell: Cell, series: Series, name: str, content: bytes
) -> None:
    import_summary(actor=actor, point=point, cell=cell, summary=summarise(series), file=(name, content))


@transaction.atomic
def import_summary(*, actor: User, point: Point, cell: Cell, summary: Summary, file: File) -> None:
    """A log that is too long for a series goes in as its mean, s and n."""
    name, content = file
    sentences = [
        f"{point}, {cell.label}: {summary.n} readings from lines {summary.readings[0].line} to {summary.last_line}.",
        *summary.notes,
        *(f"Line {remark.line} left out: {remark.reason}." for remark in summary.excluded),
    ]
    if summary.more_excluded:
        sentences.append(f"{summary.more_excluded} more lines left out.")
    note = " ".join(sentences)
    attachment = attach_file(actor=actor, session=point.session, name=name, content=content, note=note)
    unit = cell.unit if summary.unit else ""
    texts = [(cell.part, f"{reading.value:f} {unit}") for reading in summary.readings]
    if summary.n > MOST_ROWS and not cell.part:
        texts = [
            ("mean", f"{summary.mean:.15e} {unit}"),
            ("s", f"{summary.s:.9e} {unit}"),
            ("n", str(summary.n)),
        ]
    entries = [Entry(cell.field, text, part, decimal_mark=".") for part, text in texts]
    enter_readings(actor=actor, point=point, entries=entries, attachment=attachment)


@dataclass(frozen=True)
class LoggedConditions:
    start: datetime
    end: datetime
    climate: Climate
    notes: list[str]


def import_climate(
    *, actor: User, session: Session, file: File, start: time, end: time, date_order: str = "", **choices: str
) -> Session:
    logged = logged_conditions(
        session=session, file=file, start=start, end=end, date_order=date_order, **choices
    )
    return enter_conditions(actor=actor, session=session, file=file, read=logged)


def logged_conditions(
    *, session: Session, file: File, start: time, end: time, **choices: str
) -> LoggedConditions:
    """`choices` are those of `read_climate`, with a column for each quantity by its name."""
    needed = {condition.name for condition in procedure_of(session).conditions} & set(QUANTITIES)
    if not needed:
        raise Refused("This procedure records none of the conditions that a logger gives.", "file")
    chosen = {name: choices.pop(name, "") for name in QUANTITIES}
    columns = {name: column if name in needed else NO_COLUMN for name, column in chosen.items()}
    since = timezone.make_aware(datetime.combine(session.measured_on, start))
    until = timezone.make_aware(datetime.combine(session.measured_on, end))
    stated = {name: value for name, value in choices.items() if value}
    climate = read_climate(file[1], start=since, end=until, columns=columns, **stated)
    lacking = [name for name in QUANTITIES if not columns[name] and name not in climate.conditions]
    notes = [
        *climate.notes,
        *(f"The file gives no {name}. Choose its column, or type it in." for name in lacking),
    ]
    return LoggedConditions(since, until, climate, notes)


@transaction.atomic
def enter_conditions(*, actor: User, session: Session, file: File, read: LoggedConditions) -> Session:
    """Limits are judged on the extremes within the time of the measurement."""
    conditions = {}
    for condition in procedure_of(session).conditions:
        if logged := read.climate.conditions.get(condition.name):
            parts = {"value": logged.mean, "low": logged.lowest, "high": logged.highest}
            conditions[condition.name] = {
                part: f"{convert(value, logged.unit, condition.unit):f}" for part, value in parts.items()
            }
    sentences = [
        f"Conditions from {read.start:%H:%M} to {read.end:%H:%M}.",
        f"The logger's time zone: {read.climate.time_zone}.",
        *read.notes,
    ]
    attach_file(actor=actor, session=session, name=file[0], content=file[1], note=" ".join(sentences))
    return update_session(actor=actor, session=session, conditions=conditions)


@dataclass(frozen=True)
class SweptPoints:
    sweep: Sweep
    of: str  # a key of SWEPT
    U: str  # of Γ, if the user states it
    reflections: list[tuple[Point, Reflection]]

    @property
    def notes(self) -> list[str]:
        return self.sweep.notes


class SweepChoices(TypedDict, total=False):
    """As `swept_points` takes them."""

    impedance: str
    port: int | None
    reference: str
    of: str
    U: str


def import_sweep(*, actor: User, session: Session, file: File, **choices: Unpack[SweepChoices]) -> Session:
    """A Touchstone file adds one VSWR reading to each such point, and gives Γ to each efficiency point."""
    swept = swept_points(session=session, file=file, **choices)
    return enter_sweep(actor=actor, session=session, file=file, read=swept)


def swept_points(
    *,
    session: Session,
    file: File,
    impedance: str = "",
    port: int | None = None,
    reference: str = "",
    of: str = "",
    U: str = "",
) -> SweptPoints:
    """`impedance` is the item's and `reference` the file's, in Ω."""
    sweep = read_touchstone(
        file[1],
        name=file[0],
        impedance=float(impedance) if impedance else None,
        port=port,
        reference=float(reference) if reference else None,
    )
    if sweep.ports > 1 and not port:
        raise Refused(
            f"The file is for {sweep.ports} ports. Choose the one to read: 1 for S11, 2 for S22.", "port"
        )
    if sweep.impedance != USUAL_IMPEDANCE and not impedance:
        raise impedance_question(f"{sweep.impedance:g} Ω")
    of = of or "item"
    measurements = [kind for kind in procedure_of(session).measurements if _swept_fields(kind, of)]
    if not measurements:
        raise Refused(f"This procedure takes no sweep of {SWEPT[of]}.", "of")
    if U and not any("U" in _swept_fields(kind, of).values() for kind in measurements):
        raise Refused("This procedure takes no uncertainty of Γ.", "U")
    points = points_of(session).filter(measurement__in=[kind.key for kind in measurements])
    if not points:
        raise Refused("Add the sweep's test points first.", "file")
    reflections = []
    for point in points:
        reflection = sweep.at(Decimal(point.frequency))
        if reflection is None or reflection.vswr is None:
            raise Refused(f"The file has no reflection below 1 at {point}. Nothing is interpolated.", "file")
        reflections.append((point, reflection))
    return SweptPoints(sweep, of, U, reflections)


def _swept_fields(measurement: Measurement, of: str) -> dict[str, str]:
    """What a sweep puts into each field, by its name. The reference's fields are named after the item's."""
    names = {field.name for field in measurement.fields}
    swept = {field.name: field.from_sweep for field in measurement.fields if field.from_sweep}
    swept |= {name.replace("_phase", "_U"): "U" for name, quantity in swept.items() if quantity == "phase"}
    if of != "item":
        swept = {
            name.replace("item", of): quantity
            for name, quantity in swept.items()
            if quantity in ("magnitude", "phase", "U")
        }
    return {name: quantity for name, quantity in swept.items() if name in names}


@transaction.atomic
def enter_sweep(*, actor: User, session: Session, file: File, read: SweptPoints) -> Session:
    sweep, procedure = read.sweep, procedure_of(session)
    sentences = [f"S{sweep.port}{sweep.port} of {SWEPT[read.of]}, at {sweep.impedance:g} Ω.", *read.notes]
    attachment = attach_file(
        actor=actor, session=session, name=file[0], content=file[1], note=" ".join(sentences)
    )
    for point, reflection in read.reflections:
        fields = _swept_fields(procedure.measurement(point.measurement), read.of)
        entries = list(_entries(point, fields, reflection, read.U))
        enter_readings(actor=actor, point=point, entries=entries, attachment=attachment)
    return session


def _entries(point: Point, fields: dict[str, str], reflection: Reflection, U: str) -> Iterator[Entry]:
    magnitude = f"{reflection.magnitude:.6f}"
    texts = {"gamma": magnitude, "magnitude": magnitude, "phase": f"{reflection.phase:.4f}", "U": U}
    for name, quantity in fields.items():
        if quantity == "vswr":
            yield Entry(name, f"{reflection.vswr:.6f}", decimal_mark=".")
        elif texts[quantity]:
            previous = point.readings.filter(field=name).values_list("pk", flat=True).last()
            yield Entry(name, texts[quantity], row=0, replaces=previous, decimal_mark=".")
