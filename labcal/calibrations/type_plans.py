"""The plan of a calibration that starts from the instrument's type."""

from labcal.calibrations.models import Session, State
from labcal.calibrations.services.points import standards_of
from labcal.common.errors import Refused
from labcal.common.search import same_text
from labcal.equipment.models import Instrument
from labcal.instrument_types.models import TypeVersion
from labcal.instrument_types.selectors import points_of, version_in_force
from labcal.methods.selectors import available_procedures
from procedures.catalog.declaration import FUNCTIONAL_CHECK, Measurement, Procedure
from procedures.gum.units import compatible
from procedures.references.data_sheet import TypePoint


def _suits(measurement: Measurement, point: TypePoint) -> bool:
    at = point.at
    assert at
    stated = {"nominal": at.level, "frequency": at.frequency, "test_level": point.test_level}
    takes = (*measurement.needs, *measurement.allows)
    return (
        measurement.direction in (None, at.direction)
        and (
            not measurement.point_units or any(compatible(at.unit, unit) for unit in measurement.point_units)
        )
        and all(name in takes if value else name not in measurement.needs for name, value in stated.items())
    )


def measurement_for(procedure: Procedure, point: TypePoint) -> Measurement | None:
    if point.at is None:
        return FUNCTIONAL_CHECK
    return next((measurement for measurement in procedure.measurements if _suits(measurement, point)), None)


def planned_fields(procedure: Procedure, point: TypePoint) -> dict[str, object]:
    measurement, at = measurement_for(procedure, point), point.at
    if measurement is None:
        raise Refused(f"“{procedure.title}” cannot measure the type's point {at}.", "procedure")
    fields: dict[str, object] = {"measurement": measurement.key, "instruction": point.instruction}
    if at is None or at.level is None:
        return fields
    return fields | {
        "function": at.function,
        "variant": str(at.variant),
        "nominal": f"{at.level.value:f}",
        "unit": at.level.unit,
        "range": f"{at.range.to(at.level.unit):f}" if at.range else "",
        "frequency": "" if at.frequency is None else f"{at.frequency:f}",
        "test_level": f"{point.test_level.value:f}" if point.test_level else "",
        "test_level_unit": point.test_level.unit if point.test_level else "",
    }


def last_standards(maker: str, model: str, procedure: str) -> dict[str, int]:
    """Those of the latest calibration of any instrument of this maker and model, as `assign` takes them."""
    last = (
        Session.objects.filter(same_text("instrument__maker", maker), same_text("instrument__model", model))
        .filter(assignments__isnull=False, procedure=procedure)
        .exclude(state__in=(State.CANCELLED, State.REJECTED))
        .first()
    )
    return standards_of(last) if last else {}


def procedures_for(version: TypeVersion) -> list[Procedure]:
    """Those that can measure every test point of the type."""
    points = points_of(version)
    return [
        procedure
        for procedure in (available_procedures() if points else ())
        if all(measurement_for(procedure, point) for point in points)
    ]


def version_with_points(instrument: Instrument) -> TypeVersion:
    version = version_in_force(instrument.maker, instrument.model)
    if version is None or not version.test_points:
        raise Refused("This instrument has no approved type with test points.", "from_type")
    return version
