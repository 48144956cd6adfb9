"""Tables and their changes, laid out for a page."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.utils.text import capfirst

from labcal.audit import services as audit
from labcal.importers.data_sheets import LAYOUTS, CellError, Cells, Layout
from labcal.instrument_types.changes import changed_rows
from labcal.instrument_types.models import TypeVersion
from labcal.instrument_types.services import DETAILS
from labcal.instrument_types.tables import rows_of


@dataclass(frozen=True)
class ShownTable:
    """Columns that are empty throughout are left out."""

    layout: Layout
    headings: list[str]
    rows: list[list[str]]
    errors: Sequence[CellError] = ()


@dataclass(frozen=True)
class ShownChange:
    kind: str  # Added, Removed or Changed
    number: int
    cells: list[tuple[str, str]]  # before and after


@dataclass(frozen=True)
class ShownChanges:
    layout: Layout
    headings: list[str]
    rows: list[ShownChange]


def _headings(layout: Layout, rows: Sequence[Cells]) -> list[str]:
    return [name for name in layout.names if any(name in cells for cells in rows)]


def shown_table(layout: Layout, stored: Sequence[Cells], errors: Sequence[CellError] = ()) -> ShownTable:
    headings = _headings(layout, stored)
    return ShownTable(
        layout, headings, [[cells.get(name, "") for name in headings] for cells in stored], errors
    )


def shown_changes(layout: Layout, before: Sequence[Cells], after: Sequence[Cells]) -> ShownChanges:
    changes = changed_rows(layout, before, after)
    headings = _headings(
        layout, [row.cells for change in changes for row in (change.before, change.after) if row]
    )
    rows = []
    for change in changes:
        old = change.before.cells if change.before else {}
        new = change.after.cells if change.after else {}
        cells = [(old.get(name, ""), new.get(name, "")) for name in headings]
        rows.append(ShownChange(change.kind, change.number, cells))
    return ShownChanges(layout, headings, rows)


def changed_tables(before: TypeVersion, after: TypeVersion) -> list[ShownChanges]:
    tables = (
        shown_changes(layout, rows_of(before, layout), rows_of(after, layout)) for layout in LAYOUTS.values()
    )
    return [table for table in tables if table.rows]


def changed_details(before: TypeVersion, after: TypeVersion) -> list[tuple[str, object, object]]:
    """Each label with its two values."""
    old, new = audit.values(before), audit.values(after)
    labels = [
        str(capfirst(field.verbose_name)) for field in TypeVersion._meta.fields if field.name in DETAILS
    ]
    return [(label, old[label], new[label]) for label in labels if old[label] != new[label]]
