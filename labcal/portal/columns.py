from typing import Any

from django.urls import reverse

from labcal.common.lists import Column
from labcal.equipment.columns import IDENTITY, TONES
from labcal.equipment.selectors import Status


def _status(item: Any) -> tuple[str, str]:
    if item.in_work:
        return "At the laboratory", "info"
    if "fail" in (item.last_verdict or ""):
        return "Failed", "bad"
    if item.status != Status.IN_SERVICE:
        return Status(item.status).label, TONES[item.status]
    return ("No valid certificate", "") if item.last_verdict is None else ("Calibrated", "good")


STATUS = Column("Status", lambda item: _status(item)[0], badge=lambda item: _status(item)[1])
INSTRUMENTS = [
    Column("Description", "description", link=lambda one: reverse("portal:instrument", args=[one.pk])),
    *IDENTITY,
    STATUS,
]
