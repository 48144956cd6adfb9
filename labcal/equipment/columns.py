from labcal.common.lists import Column
from labcal.equipment.selectors import Status

TONES: dict[str, str] = {
    Status.WITHDRAWN: "bad",
    Status.OVERDUE: "bad",
    Status.IN_DOUBT: "bad",
    Status.DUE_SOON: "warn",
}
IDENTITY = [
    Column("Maker", "maker", export_only=True),
    Column("Model", "model"),
    Column("Serial number", "serial"),
    Column("Asset number", "asset_number"),
    Column("Location", "location", export_only=True),
    Column("Interval", "interval_months", export_only=True),
    Column("Due", "due_on"),
]
DESCRIPTION = Column("Description", "description", link=True)
# For instruments that come from `selectors.with_status`.
STATUS = Column(
    "Status",
    lambda instrument: Status(instrument.status).label,
    badge=lambda instrument: TONES.get(instrument.status, "good"),
)
STANDARDS = [DESCRIPTION, *IDENTITY, STATUS]
INSTRUMENTS = [DESCRIPTION, Column("Customer", "customer"), *IDENTITY, STATUS]
STEPS = [
    Column("Step", str, link=True),
    Column("Systematic limit, relative", "systematic", css="number"),
    Column("Random standard deviation, relative", "random", css="number"),
    Column("From", "valid_from"),
    Column("Until", "valid_until"),
]
