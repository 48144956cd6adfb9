"""What the evaluation of a calibration gives."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal

from procedures.calibration.curves import RangeCurve
from procedures.calibration.plan import Point
from procedures.catalog.declaration import Field, Further
from procedures.gum import BudgetWarning, Result, parse_input
from procedures.problems import Problem
from procedures.references.equipment import Certificate, Equipment
from procedures.references.operating_point import OperatingPoint
from procedures.references.resolved import Resolved, Unused

Json = Mapping[str, object]


@dataclass(frozen=True)
class Series:
    """The statistics of one field's readings, and doubts about them. A doubt never removes a reading."""

    field: Field
    unit: str
    n: int
    mean: float
    s: float | None
    drifts: bool
    wrong_prefix: frozenset[int]  # the ids of entries
    outlier: int | None


@dataclass(frozen=True)
class Input:
    """A field's value as a procedure request holds it, and where it came from."""

    field: Field
    unit: str
    value: object
    source: str
    instrument: Equipment | None = None  # with `resolved`, only for the register's figures
    resolved: Resolved | None = None

    @property
    def number(self) -> float:
        """The value of a number, or the mean of readings."""
        return parse_input(self.value, self.field.name).value


@dataclass(frozen=True)
class StandardUse:
    standard: Equipment
    role: str  # its label
    certificate: Certificate | None
    needs_certificate: bool = True


@dataclass(frozen=True)
class FurtherBudget:
    declared: Further
    request: Json
    result: Result
    in_scope: bool | None
    capability: str


@dataclass(frozen=True)
class Alternative:
    """The result by another model, for the reviewer to compare."""

    label: str
    request: Json
    result: Result


@dataclass(frozen=True)
class Budget:
    request: Json  # the engine alone turns it into `result`
    result: Result
    warnings: tuple[BudgetWarning, ...]  # the procedure's own
    limits: tuple[float | None, float | None] | None  # the tolerance, with or without a decision rule
    applied: float | None
    in_scope: bool | None  # None while the laboratory declares no accredited scope
    capability: str
    further: tuple[FurtherBudget, ...] = ()
    correlations: tuple[tuple[float, ...], ...] = ()  # between the result and the further ones, in that order
    alternative: Alternative | None = None


@dataclass(frozen=True)
class PointOutcome:
    point: Point  # with its direction, and the range that the data sheet gives if it names none
    quantity: str
    result_unit: str
    temperature: Decimal | None = None  # °C that the result holds at
    standards: Mapping[str, int] = field(default_factory=dict)  # by role
    operating_points: Mapping[str, OperatingPoint] = field(default_factory=dict)  # by role
    uses: tuple[StandardUse, ...] = ()
    series: tuple[Series, ...] = ()
    inputs: tuple[Input, ...] = ()
    unused: tuple[tuple[Equipment, Unused], ...] = ()
    budget: Budget | None = None
    expected: Budget | None = None  # while only readings are missing: the budget of perfect ones
    outcome: str = ""  # of a functional check
    problems: tuple[Problem, ...] = ()

    @property
    def verdict(self) -> str:
        decision = self.budget.result.conformity if self.budget else None
        return decision.verdict if decision else self.outcome


@dataclass(frozen=True)
class Outcome:
    points: tuple[PointOutcome, ...]
    problems: tuple[Problem, ...]  # of the calibration as a whole; each point has its own too
    verdict: str  # the worst, as the item was left; empty without a statement of conformity
    verdict_as_found: str  # only where some points were measured again as left
    traceable: bool
    curves: tuple[RangeCurve, ...] = ()
