"""The temperature coefficients that we measured of our own standard become its characteristics."""

from collections.abc import Mapping
from decimal import Decimal

from django.db.models import QuerySet

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.budgets.figures import correlation_text, printed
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
    own_unit = CHARACTERISTICS[name].unit or ""
    u = Decimal(f"{U / k:.3g}")
    return {name: convert(value, unit, own_unit), f"u_{name}": convert(u, unit, own_unit)}


def _figures(point: PointRecord, measurement: Measurement) -> dict[str, Decimal]:
    """By the characteristic's name. The values and uncertainties are those that the certificate prints."""
    declared = {further.name: further.characteristic for further in measurement.further}
    figures: dict[str, Decimal] = {}
    places = {}  # in the point's matrix of correlations, where its own result is the first
    for place, further in enumerate(point.get("further_results", ()), 1):
        if name := declared[further["name"]]:
            texts = printed(further["result"])
            value, U, k = Decimal(texts.value), Decimal(texts.U), Decimal(texts.k)
            figures |= coefficient_figures(name, value, U, k, further["unit"])
            places[name] = place
    if "alpha" in places and "beta" in places:
        r = point["joint"]["correlations"][places["alpha"]][places["beta"]]
        figures["r_alpha_beta"] = Decimal(correlation_text(r))
    if "alpha" in places:
        figures["coefficients_at"] = Decimal(point["temperature"])
    return figures


def _has_other_values(standard: Instrument, nominal: Quantity) -> bool:
    nominals = CertifiedValue.objects.filter(certificate__standard=standard).values_list("nominal", "unit")
    return any(
        text and compatible(unit, nominal.unit) and quantity_or_none(text, unit) != nominal
        for text, unit in nominals
    )


def replace_coefficients(
    actor: User, standard: Instrument, nominal: Quantity, figures: Mapping[str, Decimal]
) -> None:
    """If the standard has several values, the figures hold for this nominal value only, and replace only its own."""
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
    by_nominal = {}
    for point in points:
        if figures := _figures(point, procedure.measurement(point["measurement"])):
            by_nominal[Quantity(Decimal(point["nominal"]), point["unit"])] = figures
    return by_nominal


def _others(certificate: Certificate) -> QuerySet[Certificate]:
    """The standard's other valid certificates by the same procedure, the latest first."""
    valid = certificate.instrument.certificates.filter(
        status=Status.VALID, session__procedure=certificate.session.procedure
    )
    return valid.exclude(sequence=certificate.sequence).order_by("-measured_on", "-sequence")


def enter_coefficients(actor: User, certificate: Certificate, record: Record) -> None:
    later = _others(certificate).filter(measured_on__gt=certificate.measured_on)
    for nominal, figures in _measured(certificate, record).items():
        has_newer_figures = any(nominal in _measured(other) for other in later)
        if not has_newer_figures:
            replace_coefficients(actor, certificate.instrument, nominal, figures)


def withdraw_coefficients(actor: User, certificate: Certificate) -> None:
    """Removes the certificate's coefficients, unless they were changed since, and enters the latest valid ones."""
    standard = certificate.instrument
    for nominal, figures in _measured(certificate).items():
        entered = [
            characteristic
            for characteristic in standard.characteristics.filter(name__in=figures)
            if Decimal(characteristic.value) == figures[characteristic.name]
            and (
                not characteristic.up_to
                or quantity_or_none(characteristic.up_to, characteristic.unit) == nominal
            )
        ]
        if not {"alpha", "u_alpha"} <= {characteristic.name for characteristic in entered}:
            continue
        reason = f"Certificate {certificate} is no longer valid."
        for characteristic in entered:
            audit.delete(actor=actor, record=characteristic, reason=reason, parent=standard)
        remaining = (_measured(other).get(nominal) for other in _others(certificate))
        if latest := next(filter(None, remaining), None):
            replace_coefficients(actor, standard, nominal, latest)
