"""From a request for a fit to its result: coefficients, predictions both ways, and warnings."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

import numpy as np

from . import checks, limits, rounding
from .coverage import coverage_factor
from .decimals import decimal
from .diagnostics import LOW_DOF
from .errors import RequestError, within
from .fit_data import FitData
from .fitting import Curve, fit
from .inputs import Input
from .request import ROUNDINGS, Coverage
from .result import BudgetWarning, plain_fields
from .result_json import BandStepJson, EstimateJson, FitJson, FitPointJson
from .units import UnitError, canonical, convert

CHI2_LEVEL = 0.05  # as ISO/TS 28037 tests
HIGHER_TERMS_LEVEL = 0.01
_BAND_STEPS = 40


@dataclass(frozen=True)
class FitRequest:
    data: FitData
    at: Mapping[str, Input] = field(default_factory=dict)
    from_y: Mapping[str, Input] = field(default_factory=dict)
    coverage: Coverage = Coverage()  # noqa: RUF009 (it is frozen)
    rounding: str = "up"

    def __post_init__(self) -> None:
        checks.choice(self.rounding, "rounding", ROUNDINGS)
        if self.coverage.distribution != "normal":
            raise RequestError("coverage.distribution", "The results of a fit are not rectangular.")
        for name in ("at", "from_y"):
            if len(getattr(self, name)) > limits.INPUTS:
                raise RequestError(f"fit.{name}", f"Too many predictions: the limit is {limits.INPUTS}.")


@dataclass(frozen=True)
class Estimate:
    value: float
    u: float
    dof: float
    unit: str
    given: float | None = None  # the x or y that a prediction starts from


@dataclass(frozen=True)
class FitResult:
    request: FitRequest
    curve: Curve
    coefficients: Mapping[str, Estimate]
    at: Mapping[str, Estimate]
    from_y: Mapping[str, Estimate]
    warnings: tuple[BudgetWarning, ...]

    def to_json(self) -> FitJson:
        curve, data = self.curve, self.request.data
        names = list(self.coefficients)
        return {
            "label": data.label,
            "method": _method(data),
            "degree": data.degree,
            "origin": data.origin,
            "x_unit": canonical(data.x_unit),
            "y_unit": canonical(data.y_unit),
            "coefficients": self._stated(self.coefficients),
            "coefficient_correlations": {
                name: dict(zip(names, row, strict=True))
                for name, row in zip(names, curve.correlations.tolist(), strict=True)
            },
            "at": self._stated(self.at),
            "from_y": self._stated(self.from_y),
            "s": curve.s,
            "dof": curve.dof,
            "chi2": curve.chi2,
            "p_value": curve.p_value,
            "k": coverage_factor(self.request.coverage, curve.dof_of_estimates),
            "points": self._points(),
            "band": self._band(),
            "warnings": [warning.to_json() for warning in self.warnings],
        }

    def _stated(self, estimates: Mapping[str, Estimate]) -> dict[str, EstimateJson]:
        stated = {}
        for name, estimate in estimates.items():
            k = coverage_factor(self.request.coverage, estimate.dof)
            U = k * estimate.u
            if not math.isfinite(U):
                raise RequestError("coverage", "Overflow: the expanded uncertainty is too large to compute.")
            rounded = rounding.round_result(estimate.value, U, self.request.rounding) if U else None
            statement = rounding.statement(rounded, estimate.unit, k) if rounded else None
            stated[name] = cast(
                EstimateJson, {**plain_fields(estimate), "k": k, "U": U, "statement": statement}
            )
        return stated

    def _points(self) -> list[FitPointJson]:
        data = self.request.data
        count = len(data.x)
        x_uncertainties = _for_each_point(data.u_x, count)
        y_uncertainties = _for_each_point(data.u_y, count)
        columns = zip(
            data.x, data.y, x_uncertainties, y_uncertainties, self.curve.residuals.tolist(), strict=True
        )
        return [
            {"x": x, "y": y, "u_x": u_x, "u_y": u_y, "residual": residual}
            for x, y, u_x, u_y, residual in columns
        ]

    def _band(self) -> list[BandStepJson]:
        """The curve with its standard uncertainty, over the points and the predictions."""
        reached = [
            *self.request.data.x,
            *(estimate.given for estimate in self.at.values() if estimate.given is not None),
            *(estimate.value for estimate in self.from_y.values()),
        ]
        steps = np.linspace(min(reached), max(reached), _BAND_STEPS + 1).tolist()
        return [{"x": x, "value": self.curve.value(x), "u": self.curve.u(x)} for x in steps]


def _for_each_point(u: float | Sequence[float] | None, count: int) -> Sequence[float | None]:
    if u is None:
        return [None] * count
    return np.broadcast_to(u, count).tolist()


def evaluate_fit(request: FitRequest) -> FitResult:
    data = request.data
    with within("fit"), np.errstate(all="ignore"):
        curve = fit(data)
        at, from_y = {}, {}
        for name, x in request.at.items():
            with within(f"at.{name}"):
                at[name] = _forward(curve, _in_unit(x, data.x_unit))
        for name, y in request.from_y.items():
            with within(f"from_y.{name}"):
                from_y[name] = _inverse(curve, _in_unit(y, data.y_unit))
    coefficients = {
        f"b{power}": Estimate(value, u, curve.dof_of_estimates, data.unit_of(power))
        for power, (value, u) in enumerate(zip(curve.coefficients, curve.uncertainties, strict=True))
    }
    warnings = [*fit_warnings(curve), *_prediction_warnings(curve, at, from_y)]
    if request.coverage.k == 2 and curve.dof_of_estimates < LOW_DOF:
        degrees = "degree" if curve.dof == 1 else "degrees"
        message = (
            f"The residuals have only {curve.dof} {degrees} of freedom, so k = 2 covers"
            " less than 95 %. Add points, or ask for a coverage probability."
        )
        warnings.append(BudgetWarning("low-dof", message))
    return FitResult(request, curve, coefficients, at, from_y, tuple(warnings))


def _method(data: FitData) -> str:
    if data.u_x is not None and np.any(data.u_x):
        return "uncertain-x"
    return "ordinary" if data.u_y is None else "weighted"


def _in_unit(entry: Input, unit: str) -> Input:
    if not entry.unit:
        return entry
    if not unit:
        raise RequestError(
            "unit",
            "The points have no unit to convert this to. Give x_unit and y_unit, or leave this unit out.",
        )
    try:
        value = convert(decimal(entry.value), entry.unit, unit)
        u = convert(decimal(entry.u), entry.unit, unit, difference=True)
    except UnitError as error:
        raise RequestError("unit", str(error)) from None
    return replace(entry, value=float(value), u=float(u))


def _predicted(
    curve: Curve, value: float, of_curve: float, of_input: float, given: Input, unit: str
) -> Estimate:
    u = math.hypot(of_curve, of_input)
    if not abs(value) + u < 1e150:
        raise RequestError("", "Overflow: the prediction is too large to compute.")
    inverse_dof = (of_curve / u) ** 4 / curve.dof_of_estimates + (of_input / u) ** 4 / given.dof if u else 0
    return Estimate(value, u, 1 / inverse_dof if inverse_dof else math.inf, canonical(unit), given.value)


def _forward(curve: Curve, x: Input) -> Estimate:
    of_x = curve.slope(x.value) * x.u if x.u else 0.0
    return _predicted(curve, curve.value(x.value), curve.u(x.value), of_x, x, curve.data.y_unit)


def _inverse(curve: Curve, y: Input) -> Estimate:
    if not abs(y.value) < 1e100:
        raise RequestError("", "Overflow: the value is too large.")
    solutions = curve.solutions(y.value)
    if not solutions:
        raise RequestError("", f"The curve has no one x at which it is {y.value:g}.")
    inside = [x for x in solutions if _is_inside(curve, x)]
    if len(inside) > 1:
        listed = " and ".join(f"{x:.6g}" for x in inside)
        raise RequestError("", f"The curve is {y.value:g} at several x among the points: {listed}.")
    middle = min(curve.data.x) + curve.half_span
    x = min(solutions, key=lambda solution: abs(solution - middle))
    slope = curve.slope(x)
    if not slope:
        raise RequestError("", f"The curve is level where it is {y.value:g}, so x cannot be found from it.")
    return _predicted(curve, x, curve.u(x) / slope, y.u / slope, y, curve.data.x_unit)


def _is_inside(curve: Curve, x: float) -> bool:
    slack = 1e-9 * curve.half_span
    return min(curve.data.x) - slack <= x <= max(curve.data.x) + slack


def fit_warnings(curve: Curve) -> Iterator[BudgetWarning]:
    if not curve.dof:
        message = "There are only as many points as coefficients, so nothing shows whether the model fits."
        yield BudgetWarning("untested-fit", message)
    if not any(curve.uncertainties):
        message = "The points lie exactly on the curve, so the residuals give no uncertainty. State u_y."
        yield BudgetWarning("zero-scatter", message)
    if curve.p_value is None:
        return
    if curve.chi2 is not None and curve.p_value < CHI2_LEVEL:
        yield BudgetWarning(
            "poor-fit",
            f"The model does not fit: χ² is {curve.chi2:.3g} with {curve.dof} degrees of freedom. The degree "
            "is too low, a point is wrong, or the points' uncertainties are too small.",
        )
    if curve.chi2 is None and curve.p_value < HIGHER_TERMS_LEVEL:
        message = "The model does not fit: the residuals follow a curve. Try a higher degree."
        yield BudgetWarning("poor-fit", message)


def _prediction_warnings(
    curve: Curve, at: Mapping[str, Estimate], from_y: Mapping[str, Estimate]
) -> Iterator[BudgetWarning]:
    places = [(name, estimate.given) for name, estimate in at.items()]
    places += [(name, estimate.value) for name, estimate in from_y.items()]
    for name, x in places:
        if x is not None and not _is_inside(curve, x):
            yield BudgetWarning(
                "extrapolation",
                f"{name}: x = {x:.9g} lies outside the points, which go from {min(curve.data.x):.9g} to "
                f"{max(curve.data.x):.9g}. Its uncertainty is right only if the model also holds there.",
            )
    for name, estimate in from_y.items():
        if curve.u_of_slope(estimate.value) > 0.2 * abs(curve.slope(estimate.value)):
            message = f"{name}: the slope of the curve is so uncertain that first order understates u."
            yield BudgetWarning("nonlinear", message)
