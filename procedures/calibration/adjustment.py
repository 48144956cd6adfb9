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
    """What a point as found shares with its twin as left. It compares by value."""

    measurement: str
    at: OperatingPoint
    test_level: Quantity | None
    check: str


def place_of(point: Point) -> Place:
    check = point.instruction if point.measurement == FUNCTIONAL_CHECK.key else ""
    return Place(point.measurement, point.at, point.test_level, check)


def as_left(points: Sequence[Point]) -> list[Point]:
    """All but those that were measured again.

    A place can have twins, such as front and rear terminals. So a point as left takes the place of only one other.
    """
    places = [place_of(point) for point in points]
    again = Counter(
        place for point, place in zip(points, places, strict=True) if point.stage is Stage.AS_LEFT
    )
    superseded = {
        index for index, point in enumerate(points) if point.stage is Stage.INTERIM and again[places[index]]
    }
    for stage in (Stage.AS_FOUND, Stage.UNSTATED, Stage.UNAFFECTED):
        for index, point in enumerate(points):
            if point.stage is stage and again[places[index]]:
                again[places[index]] -= 1
                superseded.add(index)
    return [point for index, point in enumerate(points) if index not in superseded]


def as_found(points: Sequence[Point]) -> list[Point]:
    return [point for point in points if point.stage not in (Stage.AS_LEFT, Stage.INTERIM)]


def first_measured(points: Sequence[Point]) -> list[Point]:
    """The plan behind them: no point that repeats one from before an adjustment."""
    before = {place_of(point) for point in as_found(points)}
    return [
        point
        for point in points
        if point.stage is not Stage.INTERIM
        and not (point.stage is Stage.AS_LEFT and place_of(point) in before)
    ]


def not_measured_again(points: Sequence[Point]) -> list[Point]:
    """Those that say nothing of the item once it is adjusted."""
    return [point for point in as_left(points) if point.stage not in (Stage.AS_LEFT, Stage.UNAFFECTED)]


def adjustment_problems(points: Sequence[Point], *, adjusted: bool) -> Iterator[Problem]:
    stages = {point.stage for point in points}
    speaks_of_one = (
        bool(stages & {Stage.INTERIM, Stage.UNAFFECTED}) or {Stage.AS_FOUND, Stage.AS_LEFT} <= stages
    )
    if not adjusted and (speaks_of_one or len(as_left(points)) < len(points)):
        yield Cause.ADJUSTMENT_NOT_RECORDED.of()
    if adjusted and (unsettled := not_measured_again(points)):
        yield Cause.NOT_MEASURED_AGAIN.of(points=listed([point.label for point in unsettled]))
