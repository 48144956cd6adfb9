"""Walks a certificate's measurements and tables for the results that have an uncertainty."""

from bisect import bisect
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from decimal import Decimal

from labcal.importers.dcc import phrases
from labcal.importers.dcc.circumstances import Circumstances, holds_earlier_results
from labcal.importers.dcc.column_results import StagedResult, results_of
from labcal.importers.dcc.columns import (
    Column,
    Quantity,
    Role,
    column_of,
    names_of,
    with_roles_in_their_table,
)
from labcal.importers.dcc.document import Element, find, find_all, name_of, wording
from labcal.importers.dcc.points import describes_the_point
from labcal.importers.dcc.records import Result
from labcal.importers.dcc.uncertainties import coverage_factor_in, with_uncertainties

__all__ = ["Quantity", "Result", "read_results"]

BEFORE_ADJUSTMENT = ("as-found", "interim")
MOST_COLUMNS = 20  # on each side of a result


def read_results(
    root: Element, warnings: list[str], serials: Mapping[str, str] | None = None
) -> Iterator[Result]:
    """`serials` are those of the items, by their ids."""
    results: list[StagedResult] = []
    items = " ".join(map(names_of, find_all(root, "administrativeData/items/item")))
    of_the_file = Circumstances(
        dict(serials or {}), coverage_factor_in(root), phrases.direction_of_item(items)
    )
    for section in find_all(root, "measurementResults"):
        everywhere = of_the_file.inside(section, warnings)
        for measurement in find_all(section, "measurementResult"):
            results += _of_measurement(measurement, everywhere.inside(measurement, warnings), warnings)
    was_adjusted = _was_adjusted(results)
    for result, named_stage in results:
        stage = result.stage or (named_stage if was_adjusted else "")
        yield replace(result, stage=stage, before_adjustment=stage in BEFORE_ADJUSTMENT)


def _was_adjusted(results: list[StagedResult]) -> bool:
    """Results that are called “as found” are the present ones too, unless there are later ones."""
    points: dict[str, set[tuple[object, ...]]] = defaultdict(set)
    for result, named_stage in results:
        point = (
            result.heading,
            result.function,
            result.variant,
            result.nominal,
            result.range,
            result.frequency,
        )
        points[result.stage or named_stage].add(point)
    return bool(points["as-found"] and (points["as-left"] or points["as-found"] & points[""]))


def _has_figures(table: Element) -> bool:
    return next(table.iter("{*}value", "{*}valueXMLList"), None) is not None


def _of_measurement(
    measurement: Element, around: Circumstances, warnings: list[str]
) -> Iterator[StagedResult]:
    for condition in find_all(measurement, "influenceConditions/influenceCondition"):
        if holds_earlier_results(condition):
            earlier = replace(around, stage="as-found", names=("Before adjustment",))
            for data in find_all(condition, "data"):
                yield from _of_table(data, earlier, warnings)
    for result in find_all(measurement, "results/result"):
        inside = around.inside(result, warnings)
        tables = list(find_all(result, "data"))
        results = [staged for table in tables for staged in _of_table(table, inside, warnings)]
        if not results and any(map(_has_figures, tables)):
            name = wording(find(result, "name"))
            warnings.append(f"“{name}” has no value with an uncertainty, and is left out.")
        yield from results


def _columns_of(table: Element, coverage_factor: Decimal | None, warnings: list[str]) -> list[Column]:
    columns = [column_of(quantity, warnings) for quantity in find_all(table, "quantity")]
    return with_uncertainties(with_roles_in_their_table(columns), coverage_factor, warnings)


def _part_of(column: Column, uncertain: list[Column]) -> str:
    """Empty for one of the item's own results. `uncertain` are the table's columns that have an uncertainty."""
    if describes_the_point(column, uncertain):
        return "point"
    if column.role is Role.REMARK and any(other.role is not Role.REMARK for other in uncertain):
        return "remark"
    return ""


def _of_table(table: Element, around: Circumstances, warnings: list[str]) -> Iterator[StagedResult]:
    columns = {column.element: column for column in _columns_of(table, around.coverage_factor, warnings)}
    uncertain = [column for column in columns.values() if column.uncertain]
    parts = {column: _part_of(column, uncertain) for column in uncertain}
    of_points = [column for column in columns.values() if not column.uncertain or parts[column] == "point"]
    # A value with an uncertainty is no point for its neighbours, but it shows the sign of their differences.
    evidence = [
        column for column in uncertain if column.role in (Role.REFERENCE, Role.INDICATION, Role.MEASURED)
    ]
    neighbours = {*of_points, *evidence}
    beside = [
        (place, columns[child]) for place, child in enumerate(table) if columns.get(child) in neighbours
    ]
    points_come_first = not columns or next(iter(columns.values())) in of_points
    for place, child in enumerate(table):
        here = around.beside(_closest_first(beside, place, points_come_first))
        column = columns.get(child)
        if name_of(child) == "list":
            yield from _of_table(child, here.inside(child, warnings), warnings)
        elif column and column.uncertain:
            yield from results_of(column, here.inside(child, warnings), parts[column], warnings)


def _closest_first(beside: list[tuple[int, Column]], place: int, points_come_first: bool) -> list[Column]:
    """One table may hold several points in turn, each with its results after it, or each with them before it."""
    split = bisect(beside, place, key=lambda entry: entry[0])
    before = [column for _, column in reversed(beside[max(split - MOST_COLUMNS, 0) : split])]
    after = [column for _, column in beside[split : split + MOST_COLUMNS]]
    return before + after if points_come_first else after + before
