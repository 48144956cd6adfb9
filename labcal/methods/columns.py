from decimal import Decimal

from labcal.common.lists import Column
from labcal.equipment.models import band_text
from labcal.methods.models import ScopeLine
from procedures.references.accuracy import relative_text

SCOPE: list[Column[ScopeLine]] = [
    Column("Function and range", str, link=True),
    Column("Frequency", lambda line: band_text(line.frequency, line.frequency_to)),
    Column("Constant U", lambda line: line.constant and f"{line.constant} {line.unit}", css="number"),
    Column("Relative U", lambda line: line.relative and relative_text(Decimal(line.relative)), css="number"),
    Column("From", "valid_from"),
    Column("Until", "valid_until"),
]
