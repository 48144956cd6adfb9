"""Several results of one model, with their correlations (JCGM 102)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from . import checks, limits
from .correlations import resolve_correlations
from .errors import RequestError
from .evaluation import embedded_fits, result_of
from .measurement import bind_outputs
from .monte_carlo import Simulation, simulate_together
from .propagation import correlation, propagate
from .request import Request
from .result import BudgetWarning, Result
from .result_json import CorrelationMatrix, FitJson, OutputsJson


@dataclass(frozen=True)
class OutputsResult:
    model: str
    outputs: Mapping[str, Result]
    correlations: CorrelationMatrix
    simulated_correlations: CorrelationMatrix | None
    warnings: tuple[BudgetWarning, ...]  # the model's own, and each output's under its name
    fits: Mapping[str, FitJson] | None = None

    def with_warnings(self, *warnings: BudgetWarning) -> "OutputsResult":
        return replace(self, warnings=(*self.warnings, *warnings))

    def to_json(self) -> OutputsJson:
        answer: OutputsJson = {
            "model": self.model,
            "outputs": {name: result.to_json() for name, result in self.outputs.items()},
            "output_correlations": self.correlations,
            "warnings": [warning.to_json() for warning in self.warnings],
        }
        if self.simulated_correlations:
            answer["monte_carlo"] = {"output_correlations": self.simulated_correlations}
        if self.fits:
            answer["fits"] = self.fits
        return answer


def evaluate_outputs(request: Request, outputs: Mapping[str, str]) -> OutputsResult:
    """`outputs` gives the unit of each result, by the name that its equation gives it."""
    _check(request, outputs)
    measurements, shared_warnings = bind_outputs(request, outputs)
    correlations = resolve_correlations(request)
    budgets = [propagate(measurement, correlations) for measurement in measurements]
    names = list(outputs)

    simulations: Sequence[Simulation | None] = [None] * len(names)
    simulated = None
    if request.monte_carlo:
        simulations, matrix = simulate_together(measurements, budgets, request.monte_carlo, request.coverage)
        simulated = _by_name(names, matrix)
    results = {}
    for name, measurement, budget, simulation in zip(names, measurements, budgets, simulations, strict=True):
        rows = [row for row in request.real_inputs if row in measurement.inputs]
        result = result_of(request, measurement, budget, rows, simulation)
        results[name] = replace(result, correlations=tuple(correlations.among(rows)))

    fits, fit_warnings = embedded_fits(request)
    output_warnings = [
        BudgetWarning(warning.code, f"{name}: {warning.message}")
        for name, result in results.items()
        for warning in result.warnings
    ]
    first_order = _by_name(names, [[correlation(first, second) for second in budgets] for first in budgets])
    return OutputsResult(
        request.model,
        results,
        first_order,
        simulated,
        (*shared_warnings, *fit_warnings, *output_warnings),
        fits,
    )


def _check(request: Request, outputs: Mapping[str, str]) -> None:
    if not 1 <= len(checks.mapping(outputs, "outputs")) <= limits.OUTPUTS:
        raise RequestError("outputs", f"Name from 1 to {limits.OUTPUTS} outputs.")
    for name, unit in outputs.items():
        checks.text(unit, f"outputs.{checks.text(name, 'outputs', 100)}", 60)
    if request.unit:
        raise RequestError("unit", "With “outputs”, each result has its unit there.")
    for option in ("conformity", "minimum_U"):
        if len(outputs) > 1 and getattr(request, option) is not None:
            raise RequestError(option, "This is for one result. Ask for that result by itself.")


def _by_name(names: Sequence[str], matrix: Sequence[Sequence[float | None]]) -> CorrelationMatrix:
    return {name: dict(zip(names, row, strict=True)) for name, row in zip(names, matrix, strict=True)}
