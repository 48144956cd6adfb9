"""The parts of a laboratory's own procedure that go beyond one equation: further results, and fits."""

from procedures.catalog.declaration import Column, Field, Further, Kind
from procedures.catalog.own_definition import Definition, Row, unit_of
from procedures.catalog.parts import Data, Entry
from procedures.gum import RequestError, parse_fit_request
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


def _unit(definition: Definition, fit: Row, axis: str) -> str:
    """An axis without a unit has the definition's, whatever multiple of it a point uses."""
    return unit_of(fit[f"{axis}_unit"], definition["unit"])


def fit_field(definition: Definition, fit: Row) -> Field:
    """The table that its points are typed into."""
    columns = tuple(Column(axis, fit[f"{axis}_label"], _unit(definition, fit, axis)) for axis in "xy")
    return Field(
        f"fit_{fit['name']}", fit["label"], Kind.GRID, columns=columns, fewest=int(fit["degree"]) + 2
    )


def fit_request(definition: Definition, fit: Row, data: Data) -> Entry:
    field = fit_field(definition, fit)
    request: Entry = {
        "x": [point["x"] for [point] in data[field.name]],
        "y": [point["y"] for [point] in data[field.name]],
        "x_unit": _unit(definition, fit, "x"),
        "y_unit": _unit(definition, fit, "y"),
        **{key: float(fit[key]) for key in ("origin", "u_x", "u_y") if fit[key]},
        "degree": int(fit["degree"]),
        "label": fit["label"],
        "source": field.name,
    }
    try:
        parse_fit_request({"fit": request})
    except RequestError as error:
        raise RequestError(field.name, error.message) from None  # so that the bench is told which table
    return request


def sample_points(fit: Row) -> list[list[dict[str, float]]]:
    return [[{"x": float(x), "y": float(y)}] for x, y in zip(fit["x"].split(), fit["y"].split(), strict=True)]
