from collections.abc import Iterable

from django.db.models import QuerySet

from labcal.calibrations.models import Point, Reading, Session
from labcal.common.errors import Refused
from labcal.equipment.models import StandardCertificate
from labcal.methods.selectors import procedure
from procedures.catalog.declaration import Kind, Procedure


def sessions() -> QuerySet[Session]:
    return Session.objects.select_related("instrument__customer", "technician")


def procedure_of(session: Session) -> Procedure:
    """The version that the calibration was opened under."""
    try:
        return procedure(session.procedure, session.procedure_version)
    except LookupError as error:
        raise Refused(
            f"{session} follows “{session.procedure_title}”, version {session.procedure_version}, which is not"
            " installed. An administrator has to install the package that has it."
        ) from error


def points_of(session: Session) -> QuerySet[Point]:
    return session.points.filter(removed=False)


def options_of(session: Session) -> dict[str, str | float]:
    """The session's options with their defaults, as a request holds them."""
    options: dict[str, str | float] = {}
    for field in procedure_of(session).options:
        value = session.options.get(field.name) or field.default
        if value is not None:
            options[field.name] = value if field.kind is Kind.CHOICE else float(value)
    return options


def by_cell(readings: Iterable[Reading]) -> dict[tuple[str, str, int], list[Reading]]:
    """Each cell's entries, oldest first."""
    cells: dict[tuple[str, str, int], list[Reading]] = {}
    for reading in readings:
        cells.setdefault(reading.cell, []).append(reading)
    return cells


def later_certificates(session: Session) -> list[StandardCertificate]:
    """For an amendment: the next certificate of each standard that the amended work rested on."""
    submission = session.amends.submissions.first() if session.amends else None
    used = [standard["id"] for standard in submission.record["standards"]] if submission else []
    later = StandardCertificate.objects.filter(
        standard__in=used, withdrawn=False, calibrated_on__gt=session.measured_on
    ).select_related("standard")
    return list({certificate.standard_id: certificate for certificate in reversed(later)}.values())
