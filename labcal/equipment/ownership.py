"""An instrument's change of owner. What one owner called it, and agreed for it, never reaches the next."""

from dataclasses import dataclass

from labcal.equipment.models import Instrument
from labcal.instrument_types.selectors import version_in_force

# Each with the value that says nothing. The description needs some words, which `plain_description` has.
OF_THE_OWNER = {"asset_number": "", "location": "", "interval_months": None}


@dataclass(frozen=True)
class FormerOwner:
    """An instrument as a customer knew it who no longer owns it."""

    instrument: int
    customer: int
    description: str
    asset_number: str = ""
    interval_months: int | None = None

    def put_back(self, instrument: Instrument) -> None:
        """On an object that is only read, and never saved."""
        instrument.customer_id, instrument.description = self.customer, self.description
        instrument.asset_number, instrument.interval_months = self.asset_number, self.interval_months


def plain_description(instrument: Instrument) -> str:
    version = version_in_force(instrument.maker, instrument.model)
    return (
        (version and version.description)
        or f"{instrument.maker} {instrument.model}".strip()[:200]
        or "Instrument"
    )
