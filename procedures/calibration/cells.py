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


def _can_be_typed(field: Field) -> bool:
    is_items_characteristic = field.role == ITEM and field.figure in CHARACTERISTICS
    return field.origin is Origin.TYPED or field.may_be_typed or is_items_characteristic


def cells_of(field: Field, options: Mapping[str, str | float], point_unit: str) -> list[Cell]:
    if not field.applies(options) or not _can_be_typed(field):
        return []
    if field.kind is Kind.GRID:
        return [
            Cell(
                field.name,
                f"{column.name}.{column.group}",
                column.label,
                column.unit_at(point_unit),
                repeated=True,
            )
            for column in field.columns
            if column.when is None or column.when.holds(options)
        ]
    unit = field.unit_at(point_unit)
    if field.kind is Kind.SERIES:
        return [
            Cell(field.name, "", field.label, unit, repeated=True),
            Cell(field.name, "mean", "Mean", unit),
            Cell(field.name, "s", "s", unit),
            Cell(field.name, "n", "n", ""),
        ]
    return [Cell(field.name, "", field.label, unit, choices=field.choices)]


def entry_label(field_label: str, cell: Cell, row: int) -> str:
    """What one entry is called: “Indication 3”, or “Indication: Mean”."""
    if cell.repeated:
        return f"{cell.label} {row + 1}"
    return f"{field_label}: {cell.label}" if cell.part else cell.label
