"""What a standard's next certificate says of the values that were relied on."""

from dataclasses import dataclass, field
from datetime import timedelta

from labcal.equipment.models import StandardCertificate
from labcal.equipment.register import register_on, values_of
from procedures.references import comparison
from procedures.references.equipment import CertifiedValue
from procedures.references.register import ALTERING_EVENTS


@dataclass(frozen=True)
class Comparison:
    """Without a later certificate all of it is empty."""

    later: StandardCertificate | None = None
    found: dict[int, CertifiedValue] = field(default_factory=dict)  # by the old value's id, and in its form
    unpaired: list[CertifiedValue] = field(default_factory=list)  # old values that the later one has none for
    moved: list[CertifiedValue] = field(default_factory=list)  # by more than was to be expected
    # For a standard that was used at its specification: all that the later calibration found.
    against_specification: tuple[CertifiedValue, ...] = ()


def compare_with_next(relied_on: StandardCertificate) -> Comparison:
    certificates = relied_on.standard.standard_certificates
    later = certificates.filter(withdrawn=False, calibrated_on__gt=relied_on.calibrated_on).first()
    if later is None:
        return Comparison()
    register = register_on(
        later.calibrated_on - timedelta(1), [relied_on.standard_id], relied_on=[relied_on.pk]
    )
    standard, as_found = register.equipment[relied_on.standard_id], values_of(later, as_found=True)
    between = {"on__gt": relied_on.calibrated_on, "on__lt": later.calibrated_on}
    if relied_on.standard.events.filter(kind__in=ALTERING_EVENTS, **between).exists():
        as_found = ()  # the later calibration met another state than the one that was relied on
    if relied_on.meets_specification:
        outside = [
            row
            for row in as_found
            if comparison.was_outside_specification(comparison.use_at(register, standard, row), row)
        ]
        return Comparison(later, moved=outside, against_specification=as_found)
    outcome = Comparison(later)
    for old in values_of(relied_on):
        use = comparison.use_at(register, standard, old)
        found = comparison.found_at(use, old, as_found)
        if found is None:
            outcome.unpaired.append(old)
            continue
        outcome.found[old.id] = found
        if comparison.moved_unexpectedly(use, old, found):
            outcome.moved.append(old)
    return outcome


def later_values(relied_on: StandardCertificate) -> dict[int, str]:
    """By the id of each value: what the next calibration found there, before any adjustment."""
    return {pk: f"{row.value:f}" for pk, row in compare_with_next(relied_on).found.items()}


def before(latest: StandardCertificate) -> StandardCertificate | None:
    earlier = latest.standard.standard_certificates.filter(
        withdrawn=False, calibrated_on__lt=latest.calibrated_on
    )
    return earlier.last()
