"""Our certificate for our own standard becomes its next one, so uncertainty flows down the chain."""

from collections.abc import Iterator
from typing import Any

from labcal.accounts.models import Laboratory, User
from labcal.calibrations.assembly import as_left, place_of
from labcal.calibrations.models import Session, Stage
from labcal.calibrations.selectors import procedure_of
from labcal.certificates.models import Certificate
from labcal.equipment import services as equipment
from procedures.catalog.declaration import POINT_UNIT


def _values(session: Session, record: Any) -> Iterator[dict[str, str]]:
    found = {
        place_of(point): point["result"] for point in record["points"] if point["stage"] == Stage.AS_FOUND
    }
    for point in as_left(record["points"]):
        before = found.get(place_of(point)) if point["stage"] == Stage.AS_LEFT else None
        measurement, result = procedure_of(session).measurement(point["measurement"]), point["result"]
        assert result
        yield {
            "function": (
                point["function"]
                if measurement.result_unit == POINT_UNIT
                else f"{point['quantity']} {point['nominal']} {point['unit']}".strip()
            ),
            "nominal": point["nominal"] if measurement.result_unit == POINT_UNIT else "",
            "unit": point["result_unit"],
            "frequency": point["frequency"],
            "range": point["range"],
            "states": (
                "error" if point["nominal"] and measurement.result_unit != POINT_UNIT else measurement.states
            ),
            "value": result["value_text"],
            "as_found": before["value_text"] if before else "",
            "U": result["U_text"],
            "k": result["k_text"],
        }


def enter_in_register(actor: User, certificate: Certificate, record: Any, laboratory: Laboratory) -> None:
    standard, day = certificate.instrument, certificate.measured_on
    if record["adjustment"]:
        equipment.record_event(
            actor=actor, instrument=standard, kind="adjusted", on=day, note=record["adjustment"]
        )
    if "fail" in record["verdict"]:
        equipment.record_event(
            actor=actor, instrument=standard, kind="withdrawn", on=day, note=f"Failed in {certificate}."
        )
    certificate.registered_as = equipment.add_certificate(
        actor=actor,
        standard=standard,
        number=certificate.number,
        issuer=laboratory.name,
        calibrated_on=day,
        valid_until=certificate.due_on,
        issued_here=True,
        values=list(_values(certificate.session, record)),
    )
