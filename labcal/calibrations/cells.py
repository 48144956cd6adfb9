"""The cells that a procedure's fields are typed into."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from procedures.catalog.declaration import ITEM, Field, Kind, Origin

MOST_ROWS = 2000


@dataclass(frozen=True)
class Cell:
    field: str
    part: str
    label: str
    unit: str
    repeated: bool = False  # a column of readings, not a single entry


def cells_of(field: Field, options: Mapping[str, Any], point_unit: str) -> list[Cell]:
    unit = field.unit_at(point_unit)
    if not field.applies(options) or not (field.origin is Origin.TYPED or field.role == ITEM):
        return []
    if field.kind is Kind.GRID:
        columns = [column for column in field.columns if column.when is None or column.when.holds(options)]
        return [Cell(field.name, f"{c.name}.{c.group}", c.label, c.unit, True) for c in columns]
    if field.kind is Kind.SERIES:
        summary = (("mean", "Mean", unit), ("s", "s", unit), ("n", "n", ""))
        return [Cell(field.name, "", field.label, unit, True), *(Cell(field.name, *part) for part in summary)]
    return [Cell(field.name, "", field.label, unit)]
