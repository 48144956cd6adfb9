"""Which value of a certificate holds at an operating point."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from procedures.gum.units import compatible
from procedures.problems import Cause, Unresolved, listed
from procedures.references.equipment import Certificate, CertifiedValue
from procedures.references.functions import folded, says_alternating
from procedures.references.operating_point import OperatingPoint, range_holds
from procedures.references.resolved import Use


def _agree(first: object, second: object) -> bool:
    """What either side leaves unstated agrees with anything."""
    return first is None or second is None or first == second


def of_kind(values: Sequence[CertifiedValue], use: Use) -> list[CertifiedValue]:
    """The values of the point's quantity, function and direction, on the range that it names."""
    at = use.at
    functions = {folded(name) for name in use.functions or (at.function,) if name}
    return [
        row
        for row in values
        if compatible(row.at.unit, at.unit)
        and (not functions or not row.at.function or folded(row.at.function) in functions)
        and _agree(row.at.direction, at.direction)
        and _agree(row.at.range, at.range)
    ]


def at_frequency(row: CertifiedValue, at: OperatingPoint) -> bool:
    return row.band.holds(at.frequency) if row.band else at.frequency is None


def _at_level(rows: list[CertifiedValue], at: OperatingPoint) -> list[CertifiedValue]:
    """The values at exactly this nominal value, or else the values for a whole range that holds it."""
    if exact := [row for row in rows if row.at.level and at.level in (None, row.at.level)]:
        return exact
    general = [row for row in rows if row.at.level is None]
    for over_range in (False, True):
        holding = [
            row
            for row in general
            if not (row.at.range and at.level) or range_holds(row.at.range, at.level, over_range=over_range)
        ]
        if holding:
            return holding
    return []


def of_variant(rows: list[CertifiedValue], at: OperatingPoint) -> list[CertifiedValue]:
    """The point's own variant, or else the values that name none."""
    same = [row for row in rows if row.at.variant == at.variant]
    return same or [row for row in rows if not row.at.variant]


def _on_lowest_range(rows: list[CertifiedValue]) -> list[CertifiedValue]:
    ranges = [row.at.range.si for row in rows if row.at.range]
    if len(ranges) < len(rows):
        return rows
    return [row for row, span in zip(rows, ranges, strict=True) if span == min(ranges)]


def _by_preferred_variant(rows: list[CertifiedValue], at: OperatingPoint) -> Iterator[list[CertifiedValue]]:
    """The point's own variant first, then no variant, and last any variant if the point names none."""
    yield [row for row in rows if row.at.variant == at.variant]
    yield [row for row in rows if not row.at.variant]
    if not at.variant:
        yield [row for row in rows if row.band or not says_alternating(row.at.variant)]


def certified_at(values: Sequence[CertifiedValue], use: Use) -> CertifiedValue | None:
    """The one value that is stated for this point."""
    candidates = [row for row in of_kind(values, use) if at_frequency(row, use.at)]
    # The variants are tried in turn, so that one which lacks this level does not hide one which has it.
    for variant_rows in _by_preferred_variant(candidates, use.at):
        rows = _at_level(variant_rows, use.at)
        if rows:
            break
    else:
        return None
    with_direction = [row for row in rows if row.at.direction]
    rows = with_direction or rows
    if len({row.at.variant for row in rows}) == 1:
        rows = _on_lowest_range(rows)
    if len(rows) > 1:
        named = listed(sorted(str(row) for row in rows))
        raise Unresolved(Cause.SEVERAL_VALUES.of(instrument=use.instrument.named, values=named))
    return rows[0]


def covers_function(certificate: Certificate, use: Use) -> bool:
    """A certificate without values, or one that confirms the specification, covers the whole instrument."""
    any_range = replace(use, at=replace(use.at, range=None))
    return (
        certificate.meets_specification
        or not certificate.values
        or bool(of_kind(certificate.values, any_range))
    )


def with_its_certificate(use: Use) -> Use:
    """The same use, without the standard's later certificates if they cover only other functions.

    Such certificates do not end an earlier one that is still valid.
    """
    history = use.register.history(use.instrument)
    covering = [certificate for certificate in history if covers_function(certificate, use)]
    if not covering:
        return use
    latest = covering[-1]
    if latest is history[-1] or use.register.is_overdue(latest):
        return use
    certificates = use.instrument.certificates
    until_then = certificates[: certificates.index(latest) + 1]
    return replace(use, instrument=replace(use.instrument, certificates=until_then))
