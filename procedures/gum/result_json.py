"""The shapes that `to_json` gives, which pages, records and snapshots hold.

Numbers are unrounded, and infinite degrees of freedom are None.
"""

from collections.abc import Mapping
from typing import NotRequired, TypedDict

CorrelationMatrix = Mapping[str, Mapping[str, float | None]]  # None where a result has no uncertainty


class WarningJson(TypedDict):
    code: str
    message: str


class RowJson(TypedDict):
    name: str
    label: str
    source: str
    kind: str
    unit: str
    value: float
    u: float
    half_width: float | None
    distribution: str
    dof: float | None
    sensitivity: float
    contribution: float
    share: float


class HistogramJson(TypedDict):
    low: float
    high: float
    counts: list[int]


class MonteCarloJson(TypedDict):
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
    histogram: NotRequired[HistogramJson]


class ConformityJson(TypedDict):
    verdict: str
    rule: str
    lower: float | None
    upper: float | None
    accept_lower: float | None
    accept_upper: float | None
    p_conform: float
    tur: float | None
    pfa: NotRequired[float]
    pfr: NotRequired[float]


class EstimateJson(TypedDict):
    """A coefficient of a fit, or a prediction from it."""

    value: float
    u: float
    dof: float | None
    unit: str
    given: NotRequired[float]  # the x or y that a prediction starts from
    k: float
    U: float
    statement: str | None  # None for an exact value


class FitPointJson(TypedDict):
    x: float
    y: float
    u_x: float | None
    u_y: float | None
    residual: float


class BandStepJson(TypedDict):
    x: float
    value: float
    u: float


class FitJson(TypedDict):
    label: str
    method: str
    degree: int
    origin: float
    x_unit: str
    y_unit: str
    coefficients: dict[str, EstimateJson]
    coefficient_correlations: CorrelationMatrix
    at: dict[str, EstimateJson]
    from_y: dict[str, EstimateJson]
    s: float | None
    dof: int
    chi2: float | None
    p_value: float | None
    k: float
    points: list[FitPointJson]
    band: list[BandStepJson]
    warnings: list[WarningJson]


class ResultJson(TypedDict):
    model: str
    unit: str
    value: float
    u: float
    dof: float | None
    k: float
    U: float
    U_budget: float
    floor_applied: bool
    coverage_probability: float
    # These four are None where first order gives no uncertainty.
    statement: str | None
    value_text: str | None
    U_text: str | None
    k_text: str | None
    rows: list[RowJson]
    correlations: list[list[str | float]]  # each is two names and their coefficient
    warnings: list[WarningJson]
    monte_carlo: NotRequired[MonteCarloJson]
    conformity: NotRequired[ConformityJson]
    fits: NotRequired[Mapping[str, FitJson]]


class SimulatedOutputsJson(TypedDict):
    output_correlations: CorrelationMatrix


class OutputsJson(TypedDict):
    model: str
    outputs: dict[str, ResultJson]
    output_correlations: CorrelationMatrix
    warnings: list[WarningJson]
    monte_carlo: NotRequired[SimulatedOutputsJson]
    fits: NotRequired[Mapping[str, FitJson]]
