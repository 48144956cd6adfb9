"""What was done to instruments between our calibrations, after which their history starts anew."""

from collections import defaultdict
from datetime import date

from django.db.models import QuerySet

from labcal.equipment.models import Event, Instrument
from labcal.orders.models import OutsideCertificate
from procedures.references.register import ALTERING_EVENTS


class Interruptions:
    """Repairs, adjustments, and calibrations elsewhere, which may have included either."""

    def __init__(self, instruments: QuerySet[Instrument]) -> None:
        self._by_instrument: dict[int, list[tuple[date, str]]] = defaultdict(list)
        events = Event.objects.filter(instrument__in=instruments, kind__in=ALTERING_EVENTS)
        for instrument, day, kind in events.values_list("instrument", "on", "kind"):
            self._by_instrument[instrument].append((day, kind))
        elsewhere = OutsideCertificate.objects.filter(instrument__in=instruments, withdrawn=False)
        for instrument, day in elsewhere.values_list("instrument", "calibrated_on"):
            self._by_instrument[instrument].append((day, "calibrated"))

    def between(self, instrument: int, earlier: date, later: date, *, later_adjusts: bool) -> bool:
        """One on the day of a calibration came before it, unless it is that calibration's own adjustment."""
        return any(
            earlier < day <= later and not (later_adjusts and (day, kind) == (later, "adjusted"))
            for day, kind in self._by_instrument[instrument]
        )
