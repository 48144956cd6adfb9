"""The temperature coefficients that we measured of our own standard become its characteristics."""

from collections.abc import Mapping
from decimal import Decimal

from django.db.models import QuerySet

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.calibrations.record import PointRecord, Record
from labcal.calibrations.selectors import procedure_of
from labcal.certificates import snapshots
from labcal.certificates.models import Certificate, Status
from labcal.common.errors import Refused
from labcal.equipment import services as equipment
from labcal.equipment.models import CertifiedValue, Instrument
from labcal.equipment.register import quantity_or_none
from procedures.catalog.declaration import Measurement
from procedures.catalog.figures import CHARACTERISTICS
from procedures.gum.units import compatible, convert
from procedures.references.quantity import Quantity


def coefficient_figures(name: str, value: Decimal, U: Decimal, k: Decimal, unit: str) -> dict[str, Decimal]:
    """A coefficient and its standard uncertainty, by their characteristics' names and in their unit."""
    own_unit, u = CHARACTERISTICS[name].unit or "", Decimal(f"{U / k:.3g}")
    return {name: convert(value, unit, own_unit), f"u_{name}": convert(u, unit, own_unit)}


def _figures(point: PointRecord, measurement: Measurement) -> dict[str, Decimal]:
    """By the characteristic's name. The values and uncertainties are those that the certificate prints."""
    declared = {further.name: further.characteristic for further in measurement.further}
    figures: dict[str, Decimal] = {}
    places = {}
    for place, further in enumerate(point.get("further_results", ()), 1):
        if name := declared[further["name"]]:
            value, U, k = (Decimal(further["result"][key]) for key in ("value_text", "U_text", "k_text"))
            figures |= coefficient_figures(name, value, U, k, further["unit"])
            places[name] = place
    if figures:
        r = point["joint"]["correlations"][places["alpha"]][places["beta"]]
        figures["r_alpha_beta"] = Decimal(f"{round(r, 3) + 0.0:.3f}")
        figures["coefficients_at"] = Decimal(point["temperature"])
    return figures


def _has_other_values(standard: Instrument, nominal: Quantity) -> bool:
    stated = CertifiedValue.objects.filter(certificate__standard=standard).values_list("nominal", "unit")
    return any(
        text and compatible(unit, nominal.unit) and quantity_or_none(text, unit) != nominal
        for text, unit in stated
    )


def replace_coefficients(
    actor: User, standard: Instrument, nominal: Quantity, figures: Mapping[str, Decimal]
) -> None:
    """On a standard of several values they hold for the one that was measured, and replace only its own."""
    is_one_of_several = _has_other_values(standard, nominal)
    place = {"unit": nominal.unit, "up_to": f"{nominal.value:f}"} if is_one_of_several else {}
    for earlier in standard.characteristics.filter(name__in=figures):
        if not is_one_of_several or quantity_or_none(earlier.up_to, earlier.unit) == nominal:
            equipment.remove_characteristic(actor=actor, characteristic=earlier)
    for name, value in figures.items():
        equipment.add_characteristic(actor=actor, instrument=standard, name=name, value=f"{value:f}", **place)


def _measured(certificate: Certificate, record: Record | None = None) -> dict[Quantity, dict[str, Decimal]]:
    """The figures of each nominal value. `record` is for a certificate that has no snapshot yet."""
    record = record or snapshots.load(certificate)["calibration"]
    points = [point for point in record["points"] if "further_results" in point and point["final"]]
    try:
        procedure = procedure_of(certificate.session)
    except Refused:
        return {}  # a procedure that is no longer installed must not keep a certificate from being withdrawn
    return {
        Quantity(Decimal(point["nominal"]), point["unit"]): figures
        for point in points
        if (figures := _figures(point, procedure.measurement(point["measurement"])))
    }


def _others(certificate: Certificate) -> QuerySet[Certificate]:
    """The standard's other valid certificates by the same procedure, the latest first."""
    valid = certificate.instrument.certificates.filter(
        status=Status.VALID, session__procedure=certificate.session.procedure
    )
    return valid.exclude(sequence=certificate.sequence).order_by("-measured_on", "-sequence")


def enter_coefficients(actor: User, certificate: Certificate, record: Record) -> None:
    later = _others(certificate).filter(measured_on__gt=certificate.measured_on)
    for nominal, figures in _measured(certificate, record).items():
        if not any(
            nominal in _measured(other) for other in later
        ):  # old work must not displace newer figures
            replace_coefficients(actor, certificate.instrument, nominal, figures)


def withdraw_coefficients(actor: User, certificate: Certificate) -> None:
    """Those that are still the certificate's give way to the latest valid ones, if there are any."""
    standard = certificate.instrument
    for nominal, figures in _measured(certificate).items():
        entered = [
            held
            for held in standard.characteristics.filter(name__in=figures)
            if Decimal(held.value) == figures[held.name]
            and (not held.up_to or quantity_or_none(held.up_to, held.unit) == nominal)
        ]
        if not {"alpha", "u_alpha"} <= {held.name for held in entered}:
            continue
        reason = f"Certificate {certificate} is no longer valid."
        for held in entered:
            audit.delete(actor=actor, record=held, reason=reason, parent=standard)
        remaining = (_measured(other).get(nominal) for other in _others(certificate))
        if latest := next(filter(None, remaining), None):
            replace_coefficients(actor, standard, nominal, latest)
