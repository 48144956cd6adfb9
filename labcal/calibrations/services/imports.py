"""Readings that come from a file, which is kept with them."""

from django.db import transaction

from labcal.accounts.models import User
from labcal.calibrations.cells import MOST_ROWS, Cell
from labcal.calibrations.models import Point
from labcal.calibrations.services.readings import Entry, attach_file, cells_at, enter_readings
from labcal.importers.readings import Series


def columns_of(point: Point) -> dict[str, Cell]:
    return {
        f"{cell.field}/{cell.part}": cell for cell in cells_at(point, point.session).values() if cell.repeated
    }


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
