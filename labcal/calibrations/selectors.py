from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet

from labcal.calibrations.models import Point, Reading, Session
from labcal.methods.selectors import procedure
from procedures.catalog.declaration import Kind, Procedure


def sessions() -> QuerySet[Session]:
    return Session.objects.select_related("instrument__customer", "technician")


def procedure_of(session: Session) -> Procedure:
    return procedure(session.procedure, session.procedure_version)


def points_of(session: Session) -> QuerySet[Point]:
    return session.points.filter(removed=False)


def options_of(session: Session) -> dict[str, Any]:
    """The session's options with their defaults, as a request holds them."""
    given = (
        (field, session.options.get(field.name) or field.default) for field in procedure_of(session).options
    )
    return {
        f.name: value if f.kind is Kind.CHOICE else float(value) for f, value in given if value is not None
    }


def by_cell(readings: Iterable[Reading]) -> dict[tuple[str, str, int], list[Reading]]:
    """Each cell's entries, oldest first."""
    cells: dict[tuple[str, str, int], list[Reading]] = {}
    for reading in readings:
        cells.setdefault(reading.cell, []).append(reading)
    return cells
