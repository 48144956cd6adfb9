"""What was planned, set up and entered in a calibration."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from enum import StrEnum

from procedures.catalog.declaration import Procedure
from procedures.problems import Named
from procedures.references.data_sheet import FurtherTerm, Period
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity


class Stage(StrEnum):
    """When a point was measured, relative to an adjustment of the item."""

    UNSTATED = ""
    AS_FOUND = "as-found"
    INTERIM = "interim"  # between two adjustments
    AS_LEFT = "as-left"
    UNAFFECTED = "unaffected"  # measured before the adjustment, which did not touch it


@dataclass(frozen=True)
class Entry:
    """What one cell holds now. `value` is decimal text in the cell's unit, or the key of a choice."""

    id: int
    field: str
    part: str
    row: int
    value: str
    error: str = ""
    excluded: bool = False


@dataclass(frozen=True)
class Point:
    id: int
    label: str
    measurement: str
    at: OperatingPoint  # the item's
    stage: Stage = Stage.UNSTATED
    test_level: Quantity | None = None
    instruction: str = ""
    lower: Decimal | None = None  # typed limits of the result, in its unit
    upper: Decimal | None = None
    standards: Mapping[str, int] = field(default_factory=dict)  # by role, where they are the point's own
    standard_ranges: Mapping[str, Quantity] = field(default_factory=dict)  # by role
    entries: tuple[Entry, ...] = ()


@dataclass(frozen=True)
class Recorded:
    """An ambient condition. A logger also gives its extremes."""

    value: Decimal
    low: Decimal | None = None
    high: Decimal | None = None

    @property
    def extremes(self) -> tuple[Decimal, Decimal]:
        stated = [number for number in (self.value, self.low, self.high) if number is not None]
        return min(stated), max(stated)

    def __str__(self) -> str:
        if self.low is None:
            return f"{self.value:f}"
        return f"{self.value:f} ({self.low:f} to {self.high:f})"


@dataclass(frozen=True)
class SetUp:
    """Each mapping is keyed by the names that the procedure declares."""

    procedure: Procedure
    received_on: date
    measured_on: date
    options: Mapping[str, str | float] = field(default_factory=dict)  # with their defaults
    settings: Mapping[str, str] = field(default_factory=dict)
    conditions: Mapping[str, Recorded] = field(default_factory=dict)
    # The laboratory's own limits, which replace the procedure's.
    ambient_limits: Mapping[str, tuple[Decimal, Decimal]] = field(default_factory=dict)
    checklist: Mapping[str, bool | None] = field(default_factory=dict)
    condition_on_receipt: str = ""
    on_site: bool = False
    acclimatisation: Decimal | None = None  # hours
    adjusted: bool = False
    decision_rule: str = ""
    coverage: str = "k-2"
    specification_period: Period | None = None
    further_terms: tuple[FurtherTerm, ...] = ()

    @property
    def is_verification(self) -> bool:
        return bool(self.procedure.verification and self.procedure.verification.holds(self.options))


@dataclass(frozen=True)
class Calibration:
    set_up: SetUp
    item: int  # like the standards, an id in the register
    today: date
    points: tuple[Point, ...] = ()
    standards: Mapping[tuple[str, str], int] = field(default_factory=dict)  # by role and function; "" is any
    unauthorised: tuple[Named, ...] = ()  # those who measured without an authorisation for that day

    def standard(self, point: Point, role: str) -> int | None:
        """The point's own, or else its function's, or else that of the whole calibration."""
        of_function = self.standards.get((role, point.at.function))
        return point.standards.get(role) or of_function or self.standards.get((role, ""))
