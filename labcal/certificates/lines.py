"""The results in the order of a certificate: by function, and as left directly under as found."""

from collections.abc import Iterator
from dataclasses import dataclass

from labcal.calibrations.notation import Figures, figures_of
from labcal.calibrations.places import function_of, place_of
from labcal.calibrations.record import MeasurementRecord, PointRecord, Record
from procedures.catalog.declaration import FUNCTIONAL_CHECK

STATES = {
    "": "",
    "as-found": "as found",
    "unaffected": "unaffected",
    "interim": "between adjustments",
    "as-left": "as left",
}
AFTER_AN_ADJUSTMENT = ("interim", "as-left")


@dataclass(frozen=True)
class Line:
    number: int  # a point as left has that of its twin as found
    point: PointRecord
    figures: Figures
    repeats: bool  # it measures again the point of the line above

    @property
    def state(self) -> str:
        """A point that was measured again is as found, whether or not it was marked so."""
        return STATES[self.point["stage"]] or ("" if self.point["final"] else "as found")

    @property
    def is_check(self) -> bool:
        return self.point["measurement"] == FUNCTIONAL_CHECK.key


@dataclass(frozen=True)
class Function:
    name: str
    measurement: MeasurementRecord
    lines: list[Line]


def _with_their_twins(points: list[PointRecord]) -> Iterator[list[PointRecord]]:
    groups: list[list[PointRecord]] = []
    latest: dict[tuple[object, ...], list[PointRecord]] = {}
    for point in points:
        if point["stage"] not in AFTER_AN_ADJUSTMENT:
            groups.append([point])
            latest[place_of(point)] = groups[-1]
    for stage in AFTER_AN_ADJUSTMENT:
        for point in points:
            if point["stage"] == stage:
                if place_of(point) not in latest:
                    groups.append(latest.setdefault(place_of(point), []))
                latest[place_of(point)].append(point)
    position = {id(point): number for number, point in enumerate(points)}
    yield from sorted(groups, key=lambda group: position[id(group[0])])


def functions_of(record: Record, notation: str) -> list[Function]:
    """The functional checks come last. A point that has no result yet, as in a draft, is left out."""
    measurements = {measurement["key"]: measurement for measurement in record["method"]["measurements"]}
    by_function: dict[tuple[str, str], list[PointRecord]] = {}
    for point in sorted(record["points"], key=lambda point: point["measurement"] == FUNCTIONAL_CHECK.key):
        if point["result"]["statement"] if point["result"] else point["verdict"]:
            by_function.setdefault((point["measurement"], function_of(point)), []).append(point)
    functions, number = [], 0
    for (key, name), points in by_function.items():
        lines = []
        for group in _with_their_twins(points):
            number += 1
            lines += [
                Line(number, point, figures_of(point, notation), point is not group[0]) for point in group
            ]
        is_of_its_function = points[0]["unit"] and points[0]["unit"] == points[0]["result_unit"]
        functions.append(
            Function(name if is_of_its_function else measurements[key]["title"], measurements[key], lines)
        )
    return functions


def lines_of(functions: list[Function]) -> list[Line]:
    return [line for function in functions for line in function.lines]
