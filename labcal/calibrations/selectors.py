from collections.abc import Iterable
from datetime import date

from django.db.models import QuerySet

from labcal.calibrations.models import Point, Reading, Session
from labcal.common.errors import Refused
from labcal.equipment.models import Event, StandardCertificate
from labcal.equipment.register import values_of
from labcal.methods.selectors import procedure
from procedures.catalog.declaration import Kind, Procedure
from procedures.references.comparison import of_one_function
from procedures.references.equipment import CertifiedValue
from procedures.references.register import ALTERING_EVENTS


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


def of_other_functions(
    values: Iterable[CertifiedValue], covered: Iterable[CertifiedValue]
) -> tuple[CertifiedValue, ...]:
    """Those of `values` whose function has no value among `covered`."""
    examples = {(value.at.function, value.at.unit, value.at.direction): value for value in covered}.values()
    return tuple(value for value in values if not any(of_one_function(value, other) for other in examples))


def later_certificates(session: Session) -> list[StandardCertificate]:
    """For an amendment: those that say how the standards of the amended work were found afterwards."""
    submission = session.amends.submissions.first() if session.amends else None
    if submission is None:
        return []
    since: dict[int, date] = {}  # by standard: the day of the certificate that the work took
    for standard in submission.record["standards"]:
        day = standard["calibrated_on"]
        since[standard["id"]] = date.fromisoformat(day) if day else session.measured_on
    return [
        certificate
        for standard_id, day in since.items()
        for certificate in _next_of_each_function(standard_id, day, session.measured_on)
    ]


def _next_of_each_function(
    standard_id: int, certified_on: date, measured_on: date
) -> list[StandardCertificate]:
    """None is from after an adjustment or repair, since that calibration met the standard in another state."""
    later = StandardCertificate.objects.filter(
        standard=standard_id, withdrawn=False, calibrated_on__gt=measured_on
    ).select_related("standard")
    alteration = Event.objects.filter(
        instrument=standard_id, kind__in=ALTERING_EVENTS, on__gt=certified_on
    ).first()
    if alteration:
        later = later.filter(calibrated_on__lte=alteration.on)  # on that day, it has the values as found
    certificates = []
    covered: list[CertifiedValue] = []
    for certificate in later:
        values = values_of(certificate, as_found=True)
        if new_values := of_other_functions(values, covered):
            certificates.append(certificate)
            covered += new_values
        if certificate.meets_specification or not values:  # it stands for the whole instrument
            break
    return certificates
