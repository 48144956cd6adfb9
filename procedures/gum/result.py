"""What an evaluation gives. Numbers are unrounded, and infinite degrees of freedom are `math.inf`."""

import math
from dataclasses import dataclass, is_dataclass, replace
from typing import Self, cast

from .result_json import FitJson, ResultJson, WarningJson


@dataclass(frozen=True)
class BudgetWarning:
    code: str
    message: str

    def to_json(self) -> WarningJson:
        return {"code": self.code, "message": self.message}


@dataclass(frozen=True)
class Row:
    """`value`, `u` and `half_width` are in the input's unit, `contribution` is in the result's."""

    name: str
    label: str
    source: str
    kind: str
    unit: str
    value: float
    u: float
    half_width: float | None
    distribution: str
    dof: float
    sensitivity: float
    contribution: float
    share: float


@dataclass(frozen=True)
class Histogram:
    """Counts in equal bins from `low` to `high`; the far tails are left out."""

    low: float
    high: float
    counts: tuple[int, ...]


@dataclass(frozen=True)
class MonteCarloResult:
    mean: float
    u: float
    u_defined: bool
    low: float
    high: float
    validated: bool
    trials: int
    seed: int
    p: float
    interval: str
    first_order_low: float
    first_order_high: float
    tolerance: float
    histogram: Histogram | None


@dataclass(frozen=True)
class ConformityResult:
    verdict: str
    rule: str
    lower: float | None
    upper: float | None
    accept_lower: float | None
    accept_upper: float | None
    p_conform: float
    tur: float | None
    pfa: float | None
    pfr: float | None


@dataclass(frozen=True)
class Result:
    model: str
    unit: str
    value: float
    u: float
    dof: float
    k: float
    U: float
    U_budget: float
    floor_applied: bool
    coverage_probability: float
    statement: str | None
    value_text: str | None
    U_text: str | None
    k_text: str | None
    rows: tuple[Row, ...]
    correlations: tuple[tuple[str, str, float], ...]
    warnings: tuple[BudgetWarning, ...]
    monte_carlo: MonteCarloResult | None
    conformity: ConformityResult | None
    fits: dict[str, FitJson] | None = None

    def with_warnings(self, *warnings: BudgetWarning) -> Self:
        return replace(self, warnings=(*self.warnings, *warnings))

    def to_json(self) -> ResultJson:
        """Strict JSON: infinite degrees of freedom are null, and parts not asked for are left out."""
        return cast(ResultJson, plain_fields(self))


_ON_REQUEST = ("monte_carlo", "conformity", "histogram", "pfa", "pfr", "fits", "given")


def plain_fields(record: object) -> dict[str, object]:
    """A dataclass as strict JSON."""
    return {
        key: plain(part) for key, part in vars(record).items() if part is not None or key not in _ON_REQUEST
    }


def plain(item: object) -> object:
    if isinstance(item, float):
        return None if math.isinf(item) else item + 0.0  # the sum turns −0.0 into 0.0
    if isinstance(item, tuple):
        return [plain(part) for part in item]
    if is_dataclass(item):
        return plain_fields(item)
    return item
