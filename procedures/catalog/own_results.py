"""The parts of a laboratory's own procedure that go beyond one equation: further results, and fits."""

from procedures.catalog.declaration import Column, Field, Further, Kind
from procedures.catalog.own_definition import PURE, Definition
from procedures.catalog.parts import Data, Entry
from procedures.gum import FitData, RequestError
from procedures.gum.model import parse_model


def further_results(definition: Definition) -> tuple[Further, ...]:
    return tuple(Further(row["name"], row["label"], row["unit"]) for row in definition.get("results", ()))


def outputs(definition: Definition, unit: str) -> dict[str, str]:
    """The point's own result is that of the last equation that gives no further one."""
    further = {result.name: result.unit for result in further_results(definition)}
    defined = [name for name, _ in parse_model(definition["equation"]).equations]
    for number, name in enumerate(further, 1):
        if name not in defined:
            raise RequestError(f"results.{number}.name", f"No equation gives “{name}”.")
    others = [name for name in defined if name not in further]
    if not others:
        raise RequestError("results", "Every equation gives a further result. One must give the point's own.")
    return {others[-1]: unit, **further}


def _unit(definition: Definition, fit: Definition, axis: str) -> str:
    """An empty one is the definition's, whatever multiple of it a point uses."""
    stated = fit[f"{axis}_unit"]
    return "" if stated == PURE else stated or definition["unit"]


def fit_field(definition: Definition, fit: Definition) -> Field:
    """The table that its points are typed into."""
    columns = tuple(Column(axis, fit[f"{axis}_label"], _unit(definition, fit, axis)) for axis in "xy")
    return Field(
        f"fit_{fit['name']}", fit["label"], Kind.GRID, columns=columns, fewest=int(fit["degree"]) + 2
    )


def fit_request(definition: Definition, fit: Definition, data: Data) -> Entry:
    field = fit_field(definition, fit)
    request = {
        **{axis: [point[axis] for [point] in data[field.name]] for axis in "xy"},
        **{f"{axis}_unit": _unit(definition, fit, axis) for axis in "xy"},
        **{key: float(fit[key]) for key in ("origin", "u_x", "u_y") if fit[key]},
        "degree": int(fit["degree"]),
        "label": fit["label"],
        "source": field.name,
    }
    try:
        FitData(**request)
    except RequestError as error:
        raise RequestError(field.name, error.message) from None  # so that the bench is told which table
    return request


def sample_points(fit: Definition) -> list[list[dict[str, float]]]:
    return [[{"x": float(x), "y": float(y)}] for x, y in zip(fit["x"].split(), fit["y"].split(), strict=True)]
