"""Readings that come from a file, which is kept with them."""

from datetime import datetime, time
from decimal import Decimal
from typing import Any

from django.db import transaction
from django.utils import timezone

from labcal.accounts.models import User
from labcal.calibrations.models import Point, Session
from labcal.calibrations.selectors import points_of, procedure_of
from labcal.calibrations.services.readings import Entry, attach_file, cells_at, enter_readings
from labcal.calibrations.services.sessions import update_session
from labcal.common.errors import Refused
from labcal.importers.climate import read_climate
from labcal.importers.readings import Log, Series
from labcal.importers.touchstone import Sweep, read_touchstone
from procedures.calibration.cells import MOST_ROWS, Cell
from procedures.gum.units import convert


def columns_of(point: Point) -> dict[str, Cell]:
    return {
        f"{cell.field}/{cell.part}": cell for cell in cells_at(point, point.session).values() if cell.repeated
    }


def series_for(cell: Cell, log: Log, **choices: Any) -> Series:
    """In the cell's unit, where the file or the choices state one. Empty choices are left to the file."""
    stated = {name: value or None for name, value in choices.items()}
    series = log.series(**stated)
    return log.series(**stated, to_unit=cell.unit) if series.unit else series


@transaction.atomic
def import_series(
    *, actor: User, point: Point, cell: Cell, series: Series, name: str, content: bytes
) -> None:
    """A log too long for a series goes in as its mean, s and n."""
    left_out = "".join(f" Line {remark.line} left out: {remark.reason}." for remark in series.excluded[:50])
    note = (
        f"{point}, {cell.label}: {series.n} readings from lines {series.readings[0].line} to"
        f" {series.readings[-1].line}.{left_out}"
    )
    attachment = attach_file(actor=actor, session=point.session, name=name, content=content, note=note)
    unit = cell.unit if series.unit else ""
    texts = [(cell.part, f"{reading.value:f} {unit}") for reading in series.readings[: MOST_ROWS + 1]]
    if series.n > MOST_ROWS and not cell.part:
        texts = [
            ("mean", f"{series.mean:.15e} {unit}"),
            ("s", f"{series.s:.9e} {unit}"),
            ("n", str(series.n)),
        ]
    entries = [Entry(cell.field, text, part, decimal_mark=".") for part, text in texts]
    enter_readings(actor=actor, point=point, entries=entries, attachment=attachment)


def import_climate(
    *, actor: User, session: Session, file: tuple[str, bytes], start: time, end: time, date_order: str = ""
) -> Session:
    """Limits are judged on the extremes within the time of the measurement."""
    name, content = file
    span = [timezone.make_aware(datetime.combine(session.measured_on, moment)) for moment in (start, end)]
    logged = read_climate(content, start=span[0], end=span[1], date_order=date_order or None).conditions
    conditions = {
        condition.name: {
            part: f"{convert(value, found.unit, condition.unit):f}"
            for part, value in (("value", found.mean), ("low", found.lowest), ("high", found.highest))
        }
        for condition in procedure_of(session).conditions
        if (found := logged.get(condition.name))
    }
    if not conditions:
        raise Refused("The file has none of this procedure's conditions.", "file")
    note = f"Conditions from {start:%H:%M} to {end:%H:%M}."
    with transaction.atomic():
        attach_file(actor=actor, session=session, name=name, content=content, note=note)
        return update_session(actor=actor, session=session, conditions=conditions)


def import_sweep(*, actor: User, session: Session, file: tuple[str, bytes]) -> Session:
    """A Touchstone file adds one VSWR reading to each such point, and gives |Γ| to each efficiency point."""
    return _enter_sweep(actor, session, file, read_touchstone(file[1]))


@transaction.atomic
def _enter_sweep(actor: User, session: Session, file: tuple[str, bytes], sweep: Sweep) -> Session:
    name, content = file
    attachment = attach_file(
        actor=actor, session=session, name=name, content=content, note="VSWR and |Γ| of the item."
    )
    fields = {
        measurement.key: field
        for measurement in procedure_of(session).measurements
        for field in measurement.fields
        if field.from_sweep
    }
    if not (points := points_of(session).filter(measurement__in=fields)):
        raise Refused("Add the sweep's test points first.", "file")
    for point in points:
        if (found := sweep.at(Decimal(point.frequency))) is None or found.vswr is None:
            raise Refused(f"The file has no reflection below 1 at {point}. Nothing is interpolated.", "file")
        field = fields[point.measurement]
        if field.from_sweep == "vswr":
            entry = Entry(field.name, f"{found.vswr:.6f}", decimal_mark=".")
        else:
            seen = point.readings.filter(field=field.name).values_list("pk", flat=True).last()
            entry = Entry(field.name, f"{found.magnitude:.6f}", row=0, replaces=seen, decimal_mark=".")
        enter_readings(actor=actor, point=point, entries=[entry], attachment=attachment)
    return session
