"""What a standard's next certificate says of the values that were relied on."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from functools import partial

from labcal.calibrations.selectors import of_other_functions
from labcal.equipment.models import StandardCertificate
from labcal.equipment.register import register_on, values_of
from procedures.references import comparison
from procedures.references.equipment import CertifiedValue
from procedures.references.register import ALTERING_EVENTS
from procedures.references.resolved import Use


@dataclass(frozen=True)
class Comparison:
    """Without a later certificate all of it is empty."""

    later: StandardCertificate | None = None
    # What the later calibration found, by the id of the old value and restated in its form.
    as_found: dict[int, CertifiedValue] = field(default_factory=dict)
    unpaired: list[CertifiedValue] = field(default_factory=list)  # old values that the later one has none for
    moved: list[CertifiedValue] = field(default_factory=list)  # by more than was to be expected
    # For a standard that was used at its specification: all that the later calibration found.
    against_specification: tuple[CertifiedValue, ...] = ()


def _covered_by(certificate: StandardCertificate, rows: Sequence[CertifiedValue]) -> list[CertifiedValue]:
    """Those of the rows whose function the certificate covers."""
    stated = values_of(certificate)
    if certificate.meets_specification or not stated:
        return list(rows)
    return [row for row in rows if any(comparison.of_one_function(row, other) for other in stated)]


def _as_found(relied_on: StandardCertificate, later: StandardCertificate) -> tuple[CertifiedValue, ...]:
    between = {"on__gt": relied_on.calibrated_on, "on__lt": later.calibrated_on}
    if relied_on.standard.events.filter(kind__in=ALTERING_EVENTS, **between).exists():
        return ()  # the later calibration met another state than the one that was relied on
    return values_of(later, as_found=True)


def _use(relied_on: StandardCertificate, later: StandardCertificate) -> Callable[[CertifiedValue], Use]:
    """The standard at a value's point, on the day before the later calibration."""
    register = register_on(
        later.calibrated_on - timedelta(1), [relied_on.standard_id], relied_on=[relied_on.pk]
    )
    return partial(comparison.use_at, register, register.equipment[relied_on.standard_id])


def _against_specification(
    relied_on: StandardCertificate, following: Sequence[StandardCertificate]
) -> Comparison:
    """Each function as it was first found afterwards."""
    as_found: list[CertifiedValue] = []
    outside = []
    for later in following:
        use_at = _use(relied_on, later)
        first = of_other_functions(_as_found(relied_on, later), as_found)
        as_found += first
        outside += [row for row in first if comparison.was_outside_specification(use_at(row), row)]
        if later.meets_specification or not later.values.exists():
            break
    return Comparison(following[0], moved=outside, against_specification=tuple(as_found))


def compare_with_next(relied_on: StandardCertificate) -> Comparison:
    """Each value is compared with the next certificate that speaks of its function."""
    certificates = relied_on.standard.standard_certificates
    following = list(certificates.filter(withdrawn=False, calibrated_on__gt=relied_on.calibrated_on))
    if not following:
        return Comparison()
    if relied_on.meets_specification:
        return _against_specification(relied_on, following)
    waiting = list(values_of(relied_on))
    outcome = Comparison(next((later for later in following if _covered_by(later, waiting)), following[0]))
    for later in following:
        rows = _covered_by(later, waiting)
        if not rows:
            continue
        use_at = _use(relied_on, later)
        as_found = _as_found(relied_on, later)
        for old in rows:
            waiting.remove(old)
            new = comparison.found_at(use_at(old), old, as_found)
            if new is None:
                outcome.unpaired.append(old)
                continue
            outcome.as_found[old.id] = new
            if comparison.moved_unexpectedly(use_at(old), old, new):
                outcome.moved.append(old)
    outcome.unpaired.extend(waiting)
    return outcome


def later_values(relied_on: StandardCertificate) -> dict[int, str]:
    """By the id of each value: what the next calibration found there, before any adjustment."""
    return {pk: f"{row.value:f}" for pk, row in compare_with_next(relied_on).as_found.items()}


def predecessors_of(latest: StandardCertificate) -> list[StandardCertificate]:
    """For each of its functions, the last certificate before it that covers that function. The newest is first.

    If none shares a function with it, the last one before it is given, so that its values show as unpaired.
    """
    certificates = latest.standard.standard_certificates
    earlier = list(certificates.filter(withdrawn=False, calibrated_on__lt=latest.calibrated_on).reverse())
    predecessors = []
    renewed: list[CertifiedValue] = []  # by the predecessors so far
    for certificate in earlier:
        if certificate.meets_specification:  # it stands for the whole instrument
            if not renewed or of_other_functions(values_of(latest), renewed):
                predecessors.append(certificate)
            break
        if shared := of_other_functions(_covered_by(latest, values_of(certificate)), renewed):
            predecessors.append(certificate)
            renewed += shared
    return predecessors or earlier[:1]
