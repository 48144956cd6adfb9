"""The results in the order of a certificate: by function, and as left directly under as found."""

from dataclasses import dataclass
from itertools import chain

from labcal.calibrations.notation import Figures, figures_of
from labcal.calibrations.places import function_of, place_of
from labcal.calibrations.record import MeasurementRecord, PointRecord, Record
from procedures.catalog.declaration import FUNCTIONAL_CHECK
from procedures.gum.result_json import ResultJson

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
    number: int  # a point as left has the number of the same point as found
    point: PointRecord
    figures: Figures
    repeats: bool  # it measures again the point of the line above

    @property
    def state(self) -> str:
        """A point that was measured again is as found, whether or not it was marked so."""
        return STATES[self.point["stage"]] or ("" if self.point["final"] else "as found")

    @property
    def result(self) -> ResultJson:
        """Every line has one, except a functional check."""
        assert self.point["result"]
        return self.point["result"]

    @property
    def has_failed(self) -> bool:
        return "fail" in self.point["verdict"]

    @property
    def is_check(self) -> bool:
        return self.point["measurement"] == FUNCTIONAL_CHECK.key


@dataclass(frozen=True)
class Function:
    name: str
    measurement: MeasurementRecord
    lines: list[Line]


def _group_for(groups: list[list[PointRecord]], point: PointRecord) -> list[PointRecord]:
    """The group that a measurement after an adjustment joins, where a point was measured twice as found.

    It is one that was measured again, that has the fewest of this stage so far, and has the same instruction.
    """

    def preference(group: list[PointRecord]) -> tuple[bool, int, bool]:
        repeats = sum(other["stage"] == point["stage"] for other in group)
        return group[0]["final"], repeats, group[0]["instruction"] != point["instruction"]

    return min(groups, key=preference)


def _turn(point: PointRecord) -> int:
    """As found comes first, then between adjustments, then as left."""
    return AFTER_AN_ADJUSTMENT.index(point["stage"]) + 1 if point["stage"] in AFTER_AN_ADJUSTMENT else 0


def _grouped(points: list[PointRecord]) -> list[list[PointRecord]]:
    """Each point as found, followed by its measurements after an adjustment."""
    by_place: dict[tuple[object, ...], list[list[PointRecord]]] = {}
    for point in sorted(points, key=_turn):
        groups = by_place.setdefault(place_of(point), [])
        if groups and point["stage"] in AFTER_AN_ADJUSTMENT:
            _group_for(groups, point).append(point)
        else:
            groups.append([point])
    position = {id(point): number for number, point in enumerate(points)}
    return sorted(chain.from_iterable(by_place.values()), key=lambda group: position[id(group[0])])


def _has_an_outcome(point: PointRecord) -> bool:
    result = point["result"]
    return bool(result["statement"] if result else point["verdict"])


def functions_of(record: Record, notation: str) -> list[Function]:
    """The functional checks come last. A point that has no result yet, as in a draft, is left out."""
    measurements = {measurement["key"]: measurement for measurement in record["method"]["measurements"]}
    by_function: dict[tuple[str, str], list[PointRecord]] = {}
    for point in sorted(record["points"], key=lambda point: point["measurement"] == FUNCTIONAL_CHECK.key):
        if _has_an_outcome(point):
            by_function.setdefault((point["measurement"], function_of(point)), []).append(point)
    functions = []
    number = 0
    for (key, function_name), points in by_function.items():
        lines = []
        for group in _grouped(points):
            number += 1
            for point in group:
                lines.append(Line(number, point, figures_of(point, notation), repeats=point is not group[0]))
        # A result in another unit than its point, such as µV/V at 1 V, is titled by its kind of measurement.
        is_in_points_unit = points[0]["unit"] and points[0]["unit"] == points[0]["result_unit"]
        name = function_name if is_in_points_unit else measurements[key]["title"]
        functions.append(Function(name, measurements[key], lines))
    return functions


def lines_of(functions: list[Function]) -> list[Line]:
    return [line for function in functions for line in function.lines]
