"""Which points describe the item as it came, and which as it leaves."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from procedures.calibration.plan import Point, Stage
from procedures.catalog.declaration import FUNCTIONAL_CHECK
from procedures.problems import Cause, Problem, listed
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity


@dataclass(frozen=True)
class Place:
    """What makes a point as found and a point as left the same point. It compares by value."""

    measurement: str
    at: OperatingPoint
    test_level: Quantity | None
    check: str


def place_of(point: Point) -> Place:
    check = point.instruction if point.measurement == FUNCTIONAL_CHECK.key else ""
    return Place(point.measurement, point.at, point.test_level, check)


def as_left(points: Sequence[Point]) -> list[Point]:
    """The points that describe the item as it leaves: all but those that were measured again.

    Several points can share a place, such as front and rear terminals. So each point as left replaces only one.
    """
    places = [place_of(point) for point in points]
    repeats = Counter(place_of(point) for point in points if point.stage is Stage.AS_LEFT)
    replaced = set()
    for index, point in enumerate(points):
        if point.stage is Stage.INTERIM and repeats[places[index]]:
            replaced.add(index)
    for stage in (Stage.AS_FOUND, Stage.UNSTATED, Stage.UNAFFECTED):
        for index, point in enumerate(points):
            if point.stage is stage and repeats[places[index]]:
                repeats[places[index]] -= 1
                replaced.add(index)
    return [point for index, point in enumerate(points) if index not in replaced]


def as_found(points: Sequence[Point]) -> list[Point]:
    return [point for point in points if point.stage not in (Stage.AS_LEFT, Stage.INTERIM)]


def first_measured(points: Sequence[Point]) -> list[Point]:
    """The points as they were planned, without the repeats that followed an adjustment."""
    before = {place_of(point) for point in as_found(points)}
    return [
        point
        for point in points
        if point.stage is not Stage.INTERIM
        and not (point.stage is Stage.AS_LEFT and place_of(point) in before)
    ]


def not_measured_again(points: Sequence[Point]) -> list[Point]:
    """The points that an adjustment left open: neither measured again nor declared unaffected."""
    return [point for point in as_left(points) if point.stage not in (Stage.AS_LEFT, Stage.UNAFFECTED)]


def adjustment_problems(points: Sequence[Point], *, adjusted: bool) -> Iterator[Problem]:
    stages = {point.stage for point in points}
    implies_adjustment = (
        Stage.INTERIM in stages
        or Stage.UNAFFECTED in stages
        or {Stage.AS_FOUND, Stage.AS_LEFT} <= stages
        or len(as_left(points)) < len(points)
    )
    if implies_adjustment and not adjusted:
        yield Cause.ADJUSTMENT_NOT_RECORDED.of()
    if adjusted and (still_open := not_measured_again(points)):
        yield Cause.NOT_MEASURED_AGAIN.of(points=listed([point.label for point in still_open]))
