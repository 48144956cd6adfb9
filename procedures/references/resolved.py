"""An instrument at an operating point, and the typed inputs that it gives a budget."""

import math
from dataclasses import dataclass
from decimal import Decimal

from procedures.problems import Problem
from procedures.references.data_sheet import Period
from procedures.references.equipment import Equipment
from procedures.references.operating_point import OperatingPoint
from procedures.references.register import Register


@dataclass(frozen=True)
class Temperatures:
    """In °C. `lowest` and `highest` are None until the temperature is recorded."""

    lowest: Decimal | None = None
    highest: Decimal | None = None
    tolerance: Decimal = Decimal(0)  # the procedure's, about its reference temperature

    def below(self, limit: Decimal) -> Decimal:
        return Decimal(0) if self.lowest is None else max(limit - self.lowest, Decimal(0))

    def above(self, limit: Decimal) -> Decimal:
        return Decimal(0) if self.highest is None else max(self.highest - limit, Decimal(0))

    def outside(self, low: Decimal, high: Decimal) -> Decimal:
        return max(self.below(low), self.above(high))


@dataclass(frozen=True)
class Use:
    """One instrument as it is used at a test point: all that is needed to look up its figures.

    `at.temperature` is the procedure's reference temperature.
    """

    register: Register
    instrument: Equipment
    at: OperatingPoint
    temperatures: Temperatures | None = None  # None if the procedure records no temperature
    is_item: bool = False
    period: Period | None = None  # of the item's specification, if one is asked for
    functions: tuple[str, ...] = ()  # the names that its certified value may have, if not `at.function`
    corrects_temperature: bool = True
    specification_has_a_term: bool = False  # the model takes it as an input of its own
    temperature_has_a_term: bool = True  # otherwise a certified value brings one along


@dataclass(frozen=True)
class Estimate:
    """A value with its uncertainty: `spread` is U at `k`, or without `k` a rectangular limit."""

    value: float
    spread: float = 0
    k: float | None = 1
    dof: float = math.inf

    def to_json(self) -> dict[str, float | str]:
        """As an input of a request."""
        if self.k is None:
            return {"value": self.value, "distribution": "rectangular", "half_width": self.spread}
        entry: dict[str, float | str] = {"value": self.value}
        if self.k == 1:
            entry["u"] = self.spread
        else:
            entry["U"] = self.spread
            entry["k"] = self.k
        if not math.isinf(self.dof):
            entry["dof"] = self.dof
        return entry


def within(limit: float | Decimal) -> Estimate:
    """Zero, give or take a rectangular limit."""
    return Estimate(0, float(limit), None)


@dataclass(frozen=True)
class Term:
    """A further row of the budget, which is added to an input or to the result."""

    name: str
    label: str
    estimate: Estimate
    source: str


@dataclass(frozen=True)
class Step:
    """A step of a transfer chain, as a model takes it."""

    source: Equipment
    target: Equipment | None
    systematic: float
    random: float

    def to_json(self) -> dict[str, float | str]:
        target = self.target.name if self.target else "item"
        return {"from": self.source.name, "to": target, "systematic": self.systematic, "random": self.random}


@dataclass(frozen=True)
class Unused:
    """A stored figure that bears on the point and is not in its budget."""

    what: str
    reason: str


@dataclass(frozen=True)
class Resolved:
    """A figure from the register, with where it came from."""

    value: float | str | Estimate | tuple[Step, ...]
    source: str  # where it came from, in words
    certificate_id: int | None = None
    terms: tuple[Term, ...] = ()
    problems: tuple[Problem, ...] = ()  # only those that do not prevent the figure from being given
    read: frozenset[str] = frozenset()  # the characteristics behind it, or accounted for in `unused`
    unused: tuple[Unused, ...] = ()
    found_later: int | None = None  # the standard whose `Equipment.found_later` it rests on
    is_specification: bool = False
    data_sheet: str = ""  # the name and period of the data sheet that the specification is from
