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
        events = Event.objects.filter(instrument__in=instruments, kind__in=ALTERING_EVENTS)
        elsewhere = OutsideCertificate.objects.filter(instrument__in=instruments, withdrawn=False)
        self._days: dict[int, list[date]] = defaultdict(list)
        for instrument, day in (
            *events.values_list("instrument", "on"),
            *elsewhere.values_list("instrument", "calibrated_on"),
        ):
            self._days[instrument].append(day)

    def between(self, instrument: int, earlier: date, later: date) -> bool:
        """One on the day of a calibration belongs to that calibration, which has its own results as left."""
        return any(earlier < day < later for day in self._days[instrument])
