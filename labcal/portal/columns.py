from datetime import date
from typing import Any

from django.urls import reverse

from labcal.common.lists import Column
from labcal.equipment.columns import IDENTITY, TONES
from labcal.equipment.selectors import Status


def _status(item: Any) -> tuple[str, str]:
    if item.in_work:
        return "At the laboratory", "info"
    last_was_elsewhere = item.elsewhere_on and item.elsewhere_on > (item.last_measured_on or date.min)
    if item.failed_elsewhere if last_was_elsewhere else "fail" in (item.last_verdict or ""):
        return "Failed", "bad"
    if item.status != Status.IN_SERVICE:
        return Status(item.status).label, TONES[item.status]
    if last_was_elsewhere:
        return "Calibrated elsewhere", "good"
    return ("No valid certificate", "") if item.last_verdict is None else ("Calibrated", "good")


STATUS = Column("Status", lambda item: _status(item)[0], badge=lambda item: _status(item)[1])
INSTRUMENTS = [
    Column("Description", "description", link=lambda item: reverse("portal:instrument", args=[item.pk])),
    *IDENTITY,
    STATUS,
]
