"""An instrument's change of owner. What one owner called it, and agreed for it, never reaches the next."""

from dataclasses import dataclass

from labcal.equipment.models import Instrument
from labcal.instrument_types.selectors import version_in_force

# The owner's details, each with its empty value. A description cannot be empty: see `plain_description`.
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
        """Writes these details to an object that is only read, and must never be saved."""
        instrument.customer_id = self.customer
        instrument.description = self.description
        instrument.asset_number = self.asset_number
        instrument.interval_months = self.interval_months


def plain_description(instrument: Instrument) -> str:
    """A description that owes nothing to an owner."""
    version = version_in_force(instrument.maker, instrument.model)
    if version and version.description:
        return version.description
    return f"{instrument.maker} {instrument.model}".strip()[:200] or "Instrument"
