"""The cells that a procedure's fields are typed into."""

from collections.abc import Mapping
from dataclasses import dataclass

from procedures.catalog.declaration import ITEM, Field, Kind, Origin
from procedures.catalog.figures import CHARACTERISTICS

MOST_ROWS = 2000


@dataclass(frozen=True)
class Cell:
    field: str
    part: str
    label: str
    unit: str
    repeated: bool = False  # a column of readings, not a single entry
    choices: tuple[tuple[str, str], ...] = ()  # for an entry that is no number


def cells_of(field: Field, options: Mapping[str, str | float], point_unit: str) -> list[Cell]:
    unit = field.unit_at(point_unit)
    of_item = field.role == ITEM and field.figure in CHARACTERISTICS
    if not field.applies(options) or not (field.origin is Origin.TYPED or field.may_be_typed or of_item):
        return []
    if field.kind is Kind.GRID:
        columns = [column for column in field.columns if column.when is None or column.when.holds(options)]
        return [
            Cell(field.name, f"{c.name}.{c.group}", c.label, c.unit_at(point_unit), True) for c in columns
        ]
    if field.kind is Kind.SERIES:
        summary = (("mean", "Mean", unit), ("s", "s", unit), ("n", "n", ""))
        return [Cell(field.name, "", field.label, unit, True), *(Cell(field.name, *part) for part in summary)]
    return [Cell(field.name, "", field.label, unit, choices=field.choices)]


def entry_label(field_label: str, cell: Cell, row: int) -> str:
    """What one entry is called: “Indication 3”, or “Indication: Mean”."""
    if cell.repeated:
        return f"{cell.label} {row + 1}"
    return f"{field_label}: {cell.label}" if cell.part else cell.label
