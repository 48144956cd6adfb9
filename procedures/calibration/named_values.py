"""A value that a standard's certificate states by name beside its main one, such as a loss tangent."""

import re
from collections.abc import Sequence
from decimal import Decimal

from procedures.catalog import losses, mismatch
from procedures.gum.units import compatible
from procedures.problems import Cause, Unresolved
from procedures.references import certified
from procedures.references.equipment import CertifiedValue
from procedures.references.quantity import Quantity
from procedures.references.resolved import Estimate, Resolved, Use


def is_named_value(function: str) -> bool:
    """Whether a certified value is a loss or a reflection coefficient. Those have no nominal value."""
    names = (field.certified_as for field in (*losses.FIELDS, *mismatch.FIELDS) if field.certified_as)
    return function.strip().casefold().startswith(tuple(name.casefold() for name in names))


def name_at(name: str, nominal: str, unit: str) -> str:
    """The value's name in the register, for a standard that has several nominal values: “Loss tangent 100 nF”."""
    return f"{name} {nominal} {unit}".strip()


def _is_named(row: CertifiedValue, name: str, level: Quantity | None) -> bool:
    """The register keeps a name that is no known function as the variant, unless the value is a pure number."""
    pattern = rf"{re.escape(name)}(?:,? (?P<nominal>[0-9]+(?:\.[0-9]+)?) ?(?P<unit>\S+))?"
    for text in (row.at.function, row.at.variant):
        if match := re.fullmatch(pattern, text.strip(), re.IGNORECASE):
            return not match["nominal"] or Quantity(Decimal(match["nominal"]), match["unit"]) == level
    return False


def _stated_in(values: Sequence[CertifiedValue], use: Use, name: str, unit: str) -> list[CertifiedValue]:
    return [
        row
        for row in values
        if _is_named(row, name, use.at.level)
        and compatible(row.at.unit, unit)
        and certified.at_frequency(row, use.at)
    ]


def named_value(use: Use, name: str, unit: str) -> Resolved:
    """Only a value with exactly this name serves, at the point's frequency."""
    certificate = use.register.required_certificate(use.instrument)
    later = _stated_in(use.instrument.found_later, use, name, unit)
    rows = later or _stated_in(certificate.values, use, name, unit)
    if not rows:
        raise Unresolved(Cause.NO_NAMED_VALUE.of(instrument=use.instrument.named, name=name))
    if len(rows) > 1:
        raise Unresolved(Cause.AMBIGUOUS.of(instrument=use.instrument.named, label=name))
    [row] = rows
    spread = Quantity(row.spread, row.at.unit).difference_in(unit)
    k = None if row.k is None else float(row.k)
    estimate = Estimate(float(row.true_value(None).to(unit)), float(spread), k, row.dof)
    source = f"Certified value: {row.certificate}"
    if later:
        return Resolved(estimate, f"As found later. {source}", certificate.id, found_later=use.instrument.id)
    return Resolved(estimate, source, certificate.id)
