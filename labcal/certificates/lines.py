"""The results in the order of a certificate: by function, and as left directly under as found."""

from dataclasses import dataclass
from itertools import chain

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


def _twin_among(groups: list[list[PointRecord]], point: PointRecord) -> list[PointRecord]:
    """Where one point was measured twice as found, each keeps its own measurements after the adjustment."""

    def preference(group: list[PointRecord]) -> tuple[bool, int, bool]:
        repeats = sum(other["stage"] == point["stage"] for other in group)
        return group[0]["final"], repeats, group[0]["instruction"] != point["instruction"]

    return min(groups, key=preference)


def _with_their_twins(points: list[PointRecord]) -> list[list[PointRecord]]:
    stages = ("", *AFTER_AN_ADJUSTMENT)
    by_place: dict[tuple[object, ...], list[list[PointRecord]]] = {}
    for point in sorted(
        points, key=lambda point: stages.index(point["stage"]) if point["stage"] in stages else 0
    ):
        groups = by_place.setdefault(place_of(point), [])
        if groups and point["stage"] in AFTER_AN_ADJUSTMENT:
            _twin_among(groups, point).append(point)
        else:
            groups.append([point])
    position = {id(point): number for number, point in enumerate(points)}
    return sorted(chain.from_iterable(by_place.values()), key=lambda group: position[id(group[0])])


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
