"""Which value of a certificate holds at an operating point."""

from collections.abc import Sequence
from dataclasses import replace

from procedures.gum.units import compatible
from procedures.problems import Cause, Unresolved, listed
from procedures.references.equipment import Certificate, CertifiedValue
from procedures.references.functions import folded, says_alternating
from procedures.references.operating_point import OperatingPoint, range_holds
from procedures.references.resolved import Use


def of_kind(values: Sequence[CertifiedValue], use: Use) -> list[CertifiedValue]:
    """Those of the point's quantity, function and direction, on the range that it names."""
    at = use.at
    names = {folded(name) for name in use.functions or (at.function,) if name}
    return [
        row
        for row in values
        if compatible(row.at.unit, at.unit)
        and (not names or not row.at.function or folded(row.at.function) in names)
        and (None in (row.at.direction, at.direction) or row.at.direction == at.direction)
        and (None in (row.at.range, at.range) or row.at.range == at.range)
    ]


def at_frequency(row: CertifiedValue, at: OperatingPoint) -> bool:
    return row.band.holds(at.frequency) if row.band else at.frequency is None


def _at_level(rows: list[CertifiedValue], at: OperatingPoint) -> list[CertifiedValue]:
    """Those at this very nominal value, or else those for a whole range that holds it."""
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


def certified_at(values: Sequence[CertifiedValue], use: Use) -> CertifiedValue | None:
    """The one value that is stated for this point."""
    rows = [row for row in of_kind(values, use) if at_frequency(row, use.at)]
    # The variants are tried in turn, so that a value of another variant hides none that would serve.
    choices = (
        [row for row in rows if row.at.variant == use.at.variant],
        [row for row in rows if not row.at.variant],
        [] if use.at.variant else [row for row in rows if row.band or not says_alternating(row.at.variant)],
    )
    rows = next(filter(None, (_at_level(choice, use.at) for choice in choices)), [])
    rows = [row for row in rows if row.at.direction] or rows
    if len({row.at.variant for row in rows}) == 1:
        rows = _on_lowest_range(rows)
    if len(rows) > 1:
        named = listed(sorted(str(row) for row in rows))
        raise Unresolved(Cause.SEVERAL_VALUES.of(instrument=use.instrument.named, values=named))
    return rows[0] if rows else None


def speaks_of(certificate: Certificate, use: Use) -> bool:
    """Whether it bears on the point's function. One without values stands for the whole instrument."""
    any_range = replace(use, at=replace(use.at, range=None))
    return (
        certificate.meets_specification
        or not certificate.values
        or bool(of_kind(certificate.values, any_range))
    )


def with_its_certificate(use: Use) -> Use:
    """A later certificate for other functions does not end an earlier one that is still valid."""
    history = use.register.history(use.instrument)
    bearing = [certificate for certificate in history if speaks_of(certificate, use)]
    if not bearing or bearing[-1] is history[-1] or use.register.is_overdue(bearing[-1]):
        return use
    until_then = use.instrument.certificates[: use.instrument.certificates.index(bearing[-1]) + 1]
    return replace(use, instrument=replace(use.instrument, certificates=until_then))
