"""Which points of a calibration give a correction curve."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from procedures.calibration import adjustment
from procedures.calibration.curves import CorrectionCurve, CurvePoint, RangeCurve
from procedures.calibration.outcome import PointOutcome
from procedures.calibration.plan import SetUp
from procedures.catalog.parts import CURVE, CURVE_DEGREES
from procedures.gum import RequestError
from procedures.gum.decimals import decimal
from procedures.gum.units import parse_unit
from procedures.problems import Cause, Problem, listed
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity


def _curve_point(outcome: PointOutcome, reading_field: str, unit: str) -> CurvePoint:
    budget = outcome.budget
    level = outcome.point.at.level
    assert budget and level
    result = budget.result
    inputs = {field_input.field.name: field_input for field_input in outcome.inputs}

    def size(number: float) -> float:
        return float(Quantity(decimal(number), outcome.result_unit).difference_in(unit))

    zero = decimal(inputs["zero"].number) if "zero" in inputs else Decimal(0)
    reading = Quantity(decimal(inputs[reading_field].number) - zero, outcome.result_unit)
    scatter = next(row.contribution for row in result.rows if row.name == reading_field)
    least_U = budget.request.get("minimum_U", 0.0)
    assert isinstance(least_U, float)
    return CurvePoint(
        level=float(level.to(unit)),
        reading=float(reading.to(unit)),
        correction=size(-result.value),
        u_scatter=size(scatter),
        u_shared=size(math.sqrt(max(result.u**2 - scatter**2, 0))),
        resolution=size(inputs["resolution"].number),
        least_U=size(least_U),
        k=result.k,
    )


def _range_curve(set_up: SetUp, outcomes: Sequence[PointOutcome], degree: int) -> RangeCurve | None:
    """None where the points are too few to show whether the curve fits."""
    # The curve is in the largest unit among its points.
    top = max((outcome.point for outcome in outcomes), key=lambda point: parse_unit(point.at.unit).factor)
    reading_field = set_up.procedure.measurement(top.measurement).curve_of
    points = [_curve_point(outcome, reading_field, top.at.unit) for outcome in outcomes]
    distinct = min(len({point.level for point in points}), len({point.reading for point in points}))
    if top.at.range is None or distinct < degree + 2:
        return None
    scopes = {outcome.budget.in_scope for outcome in outcomes if outcome.budget}
    return RangeCurve(
        measurement=top.measurement,
        at=replace(top.at, level=None),
        point_ids=tuple(outcome.point.id for outcome in outcomes),
        less_zero=any(
            field_input.field.name == "zero" for outcome in outcomes for field_input in outcome.inputs
        ),
        in_scope=None if None in scopes else all(scopes),
        curve=CorrectionCurve(tuple(sorted(points, key=lambda point: point.reading)), degree),
    )


def correction_curves(
    set_up: SetUp, outcomes: Sequence[PointOutcome]
) -> tuple[list[RangeCurve], list[Problem]]:
    """For the item as it leaves. A range has none until all its points have their results."""
    degree = CURVE_DEGREES.get(str(set_up.options.get(CURVE.name)))
    if degree is None:
        return [], []
    final = {point.id for point in adjustment.as_left([outcome.point for outcome in outcomes])}
    ranges: dict[OperatingPoint, list[PointOutcome]] = defaultdict(list)
    for outcome in outcomes:
        point = outcome.point
        if point.id in final and point.at.level and set_up.procedure.measurement(point.measurement).curve_of:
            ranges[replace(point.at, level=None)].append(outcome)

    curves = []
    problems = []
    without_curve = []
    for at, on_range in ranges.items():
        if not all(outcome.budget and outcome.budget.result.u for outcome in on_range):
            continue
        fitted = _range_curve(set_up, on_range, degree)
        if fitted is None:
            without_curve.append(str(at))
            continue
        try:
            if fitted.curve.misses_a_point:
                problems.append(Cause.CURVE_MISSES.of(range=at))
        except RequestError as error:
            problems.append(Cause.BUDGET.of(reason=f"The correction curve for {at}: {error.message}"))
        else:
            curves.append(fitted)
    if without_curve:
        problems.append(Cause.NO_CURVE.of(fewest=degree + 2, ranges=listed(without_curve)))
    return curves, problems
