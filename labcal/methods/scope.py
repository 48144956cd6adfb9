"""The accredited capability at a test point."""

from datetime import date
from decimal import Decimal

from django.db.models import Q

from labcal.methods.models import ScopeLine
from procedures.gum.units import compatible, convert


class Scope:
    def __init__(self, on: date) -> None:
        self.lines = list(
            ScopeLine.objects.filter(Q(valid_until=None) | Q(valid_until__gte=on), valid_from__lte=on)
        )

    def capability(
        self, quantity: str, level: Decimal, unit: str, frequency: Decimal | None, result_unit: str
    ) -> tuple[float, str] | None:
        """The least U that may be reported, in the result's unit, and its line. None is outside the scope."""
        found = []
        for line in self.lines:
            if line.quantity != quantity or not compatible(line.unit, unit):
                continue
            size = abs(convert(level, unit, line.unit))
            low, high = line.frequency, line.frequency_to or line.frequency
            in_band = not low or (frequency is not None and Decimal(low) <= frequency <= Decimal(high))
            if not in_band or not Decimal(line.low) <= size <= Decimal(line.high):
                continue
            U = Decimal(line.constant or 0) + Decimal(line.relative or 0) * size
            if compatible(line.unit, result_unit):
                found.append((float(convert(U, line.unit, result_unit, difference=True)), str(line)))
            elif size and compatible("", result_unit):  # a result relative to the level, such as µV/V
                found.append((float(convert(U / size, "", result_unit)), str(line)))
        return min(found, default=None)
