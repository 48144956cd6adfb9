"""What a standard's next calibration says of the certificate that was relied on."""

import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from procedures.catalog.figures import Figure
from procedures.gum.units import compatible
from procedures.problems import Unresolved
from procedures.references import specification, values
from procedures.references.drift import K
from procedures.references.equipment import CertifiedValue, Equipment
from procedures.references.functions import folded
from procedures.references.lookup import resolve
from procedures.references.quantity import Quantity
from procedures.references.register import Register
from procedures.references.resolved import Estimate, Use, within


def use_at(register: Register, standard: Equipment, row: CertifiedValue) -> Use:
    """The standard at the point of one of its certified values."""
    frequency = row.band.low if row.band else None
    at = replace(row.at, frequency=frequency or None)  # 0 Hz is DC
    if at.level is None and row.states != "value":  # a correction changes alike at any level
        at = replace(at, level=Quantity(Decimal(0), at.unit))
    return Use(register, replace(standard, may_interpolate=False), at)


def of_one_function(first: CertifiedValue, second: CertifiedValue) -> bool:
    """A value that names no function, or no direction, matches any."""
    names = {folded(row.at.function) for row in (first, second) if row.at.function}
    directions = {row.at.direction for row in (first, second) if row.at.direction}
    return compatible(first.at.unit, second.at.unit) and len(names) < 2 and len(directions) < 2


def found_at(use: Use, old: CertifiedValue, later: Sequence[CertifiedValue]) -> CertifiedValue | None:
    """The later value at the same point, restated in the old one's form and unit. None if there is none."""
    # A value at one level says nothing of a whole range.
    rows = [row for row in later if old.at.level or row.at.level is None]
    try:
        value = values.value_in(rows, use)
        if value is None or value.row.at.variant != old.at.variant:
            return None
        if folded(value.row.at.function) != folded(old.at.function) and compatible(old.at.unit, ""):
            return None  # only its name says what a pure number is
        change = value.row.true_value(use.at.level).to(old.at.unit) - old.true_value(use.at.level).value
    except Unresolved:
        return None
    spread = Quantity(value.row.spread, value.row.at.unit).difference_in(old.at.unit)
    at = replace(old.at, direction=old.at.direction or value.row.at.direction)
    return replace(old.moved_by(change), at=at, spread=spread, k=value.row.k)


def moved_unexpectedly(use: Use, old: CertifiedValue, as_found: CertifiedValue) -> bool:
    """Whether the standard moved by more than both uncertainties and the foreseen drift explain."""
    try:
        drift = resolve(use, Figure.DRIFT, old.at.unit).value
    except Unresolved:
        drift = within(0)
    assert isinstance(drift, Estimate)
    foreseen = drift.spread if drift.k is None else K * drift.spread / drift.k
    change = as_found.true_value(use.at.level).value - old.true_value(use.at.level).value
    return abs(float(change) - drift.value) > math.hypot(old.spread, as_found.spread, foreseen)


def was_outside_specification(use: Use, as_found: CertifiedValue) -> bool:
    """For a standard that was used at its specification."""
    try:
        limit = specification.limit_of(use, specification.required_specification(use), as_found.at.unit)
        return abs(as_found.correction(use.at.level).value) > limit
    except Unresolved:
        return False
