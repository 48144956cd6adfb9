"""A request of any kind, a model, a fit or a procedure, to its result."""

from collections.abc import Mapping

from procedures.catalog import installed
from procedures.catalog.checking import check_data
from procedures.catalog.declaration import POINT_UNIT, Measurement, Model
from procedures.gum import (
    BudgetWarning,
    FitResult,
    OutputsResult,
    RequestError,
    Result,
    checks,
    evaluate,
    evaluate_fit,
    evaluate_outputs,
    parse_fit_request,
    parse_request,
)
from procedures.gum.errors import within
from procedures.gum.units import UnitError, compatible, parse_unit

_OPTIONS = ("coverage", "rounding", "monte_carlo", "conformity", "minimum_U")


def build_model(measurement: Measurement, data: object, unit: str) -> Model:
    """`unit` is the result's, and that of every field which has none of its own."""
    with within("data"):
        return measurement.build(check_data(measurement, data, unit), unit)


def evaluate_model(data: Mapping[str, object]) -> Result | OutputsResult:
    request = parse_request({key: value for key, value in data.items() if key != "outputs"})
    if data.get("outputs") is None:
        return evaluate(request)
    return evaluate_outputs(request, checks.mapping(data["outputs"], "outputs"))


def evaluate_request(data: object) -> Result | OutputsResult | FitResult:
    data = checks.mapping(data, "request")
    if "fit" in data:
        return evaluate_fit(parse_fit_request(data))
    if "procedure" not in data:
        return evaluate_model(data)
    checks.keys(data, ("procedure", "unit", "data", *_OPTIONS), ("data",))
    measurements = {
        measurement.key: measurement
        for procedure in installed().latest()
        for measurement in procedure.measurements
    }
    measurement = measurements[checks.choice(data["procedure"], "procedure", measurements)]
    model = build_model(measurement, data["data"], _result_unit(measurement, data.get("unit")))
    options = {key: data[key] for key in _OPTIONS if key in data}
    result = evaluate_model({**model.request, **options})
    return result.with_warnings(*(BudgetWarning(*warning) for warning in model.warnings))


def _result_unit(measurement: Measurement, given: object) -> str:
    if given is None or given == "":
        return measurement.unit_at("")
    unit = checks.text(given, "unit")
    try:
        parse_unit(unit)
    except UnitError as error:
        raise RequestError("unit", str(error)) from None
    kinds = measurement.point_units if measurement.result_unit == POINT_UNIT else (measurement.result_unit,)
    if kinds and not any(compatible(unit, kind) for kind in kinds):
        wanted = " or ".join(kind or "a pure number" for kind in kinds)
        raise RequestError("unit", f"This procedure gives {wanted}; {unit} is a different kind of quantity.")
    return unit
