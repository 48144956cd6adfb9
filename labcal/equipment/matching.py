"""Which row of the register holds at a test point. Nothing is interpolated or guessed."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from labcal.common.models import decimal_or_none
from labcal.equipment.models import CertifiedValue, Characteristic
from procedures.gum.units import compatible, convert


class NotInRegister(Exception):
    def __init__(self, code: str, message: str, characteristic: str = "") -> None:
        super().__init__(message)
        self.code, self.message, self.characteristic = code, message, characteristic


@dataclass(frozen=True)
class WorkingPoint:
    """`nominal` and `range` are in `unit`; no frequency is DC."""

    unit: str
    nominal: Decimal | None = None
    frequency: Decimal | None = None
    range: Decimal | None = None
    function: str = ""


def point_of(row: CertifiedValue) -> WorkingPoint:
    nominal, frequency = decimal_or_none(row.nominal), decimal_or_none(row.frequency)
    return WorkingPoint(row.unit, nominal, frequency, None, row.function)


def _at_frequency(row: CertifiedValue | Characteristic, frequency: Decimal | None) -> bool:
    if not row.frequency or frequency is None:
        return not row.frequency and frequency is None
    return Decimal(row.frequency) <= frequency <= Decimal(row.frequency_to or row.frequency)


def certified_rows(rows: Iterable[CertifiedValue], point: WorkingPoint) -> list[CertifiedValue]:
    found = [
        row
        for row in rows
        if compatible(row.unit, point.unit)
        and _at_frequency(row, point.frequency)
        and (not row.function or not point.function or row.function.casefold() == point.function.casefold())
        and (not row.nominal or point.nominal in (None, convert(Decimal(row.nominal), row.unit, point.unit)))
    ]
    found = [row for row in found if row.nominal] or found
    ranges = [convert(Decimal(row.range), row.unit, point.unit) for row in found if row.range]
    if len(ranges) == len(found):  # a standard is used on the lowest range that was calibrated at the point
        return [row for row, span in zip(found, ranges, strict=True) if span == min(ranges)]
    return found


def characteristic_rows(rows: Iterable[Characteristic], point: WorkingPoint) -> list[Characteristic]:
    """The most specific of those that hold."""
    level = point.range or abs(point.nominal or Decimal(0))
    ranked = []
    for row in rows:
        if row.unit and not compatible(row.unit, point.unit):
            continue
        # A specification without frequencies is one for DC; a coefficient holds at any frequency.
        if (row.frequency or row.name.startswith("spec_")) and not _at_frequency(row, point.frequency):
            continue
        top = convert(Decimal(row.up_to), row.unit, point.unit) if row.up_to else Decimal("Infinity")
        if level <= top:
            # With no level to go by, ranges tie, and are refused if they disagree.
            ranked.append(((not row.frequency, top if point.nominal is not None else 0, not row.unit), row))
    best = min((rank for rank, _ in ranked), default=None)
    return [row for rank, row in ranked if rank == best]
