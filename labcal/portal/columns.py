from datetime import date
from typing import NamedTuple, Protocol

from django.urls import reverse

from labcal.common.lists import Column
from labcal.equipment.columns import IDENTITY, TONES
from labcal.equipment.selectors import Status


class OwnInstrument(Protocol):
    """What `selectors.instruments_of` adds to each instrument."""

    status: str
    in_work: bool
    last_verdict: str | None  # None without a valid certificate of ours
    last_measured_on: date | None
    elsewhere_on: date | None  # the day of its latest certificate from elsewhere
    failed_elsewhere: bool | None
    negative_outcome_on: date | None


class Badge(NamedTuple):
    label: str
    tone: str


def _status(item: OwnInstrument) -> Badge:
    if item.in_work:
        return Badge("At the laboratory", "info")
    here_on = item.last_measured_on or date.min
    elsewhere_on = item.elsewhere_on or date.min
    negative_on = item.negative_outcome_on
    if negative_on and negative_on >= here_on and negative_on > elsewhere_on:
        return Badge("Negative outcome", "bad")
    last_was_elsewhere = elsewhere_on > here_on
    failed = item.failed_elsewhere if last_was_elsewhere else "fail" in (item.last_verdict or "")
    if failed:
        return Badge("Failed", "bad")
    if item.status != Status.IN_SERVICE:
        return Badge(Status(item.status).label, TONES[item.status])
    if last_was_elsewhere:
        return Badge("Calibrated elsewhere", "good")
    if item.last_verdict is None:
        return Badge("No valid certificate", "")
    return Badge("Calibrated", "good")


STATUS = Column("Status", lambda item: _status(item).label, badge=lambda item: _status(item).tone)
INSTRUMENTS = [
    Column("Description", "description", link=lambda item: reverse("portal:instrument", args=[item.pk])),
    *IDENTITY,
    STATUS,
]
