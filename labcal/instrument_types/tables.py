"""A version's tables checked against the laboratory's functions and each other."""

from collections.abc import Sequence

from labcal.common.errors import Refused
from labcal.importers import data_sheets
from labcal.importers.data_sheets import Cells, CheckedTable, Layout, Row
from labcal.instrument_types.models import TypeVersion
from labcal.instrument_types.selectors import added_functions
from procedures.references.proposal import propose_points

_ERRORS_NAMED = 20


class TableRefused(Refused):
    """Its field is the table's key. A grid shows `table.errors` at their cells."""

    def __init__(self, table: CheckedTable, field: str = "") -> None:
        self.table = table
        sentences = [str(error) for error in table.errors[:_ERRORS_NAMED]]
        if len(table.errors) > _ERRORS_NAMED:
            sentences.append(f"There are {len(table.errors)} errors in all.")
        super().__init__(" ".join(sentences), field or table.layout.key)


def stored_rows(table: CheckedTable, field: str = "") -> list[Cells]:
    """The rows to store, or a refusal by row and column."""
    if table.errors:
        raise TableRefused(table, field)
    return table.stored


def check_table(layout: Layout, rows: Sequence[Row], specification: Sequence[Cells]) -> CheckedTable:
    """`specification` is the stored one that test points and further terms must lie on."""
    added = added_functions()
    if layout is data_sheets.SPECIFICATION:
        return data_sheets.check_specification(rows, added)
    figures = data_sheets.specification_rows(specification)
    if layout is data_sheets.TEST_POINTS:
        return data_sheets.check_test_points(rows, figures, added)
    if layout is data_sheets.COMMANDS:
        return data_sheets.check_commands(rows, figures, added)
    return data_sheets.check_further_terms(rows, figures, added)


def rows_of(version: TypeVersion, layout: Layout) -> list[Cells]:
    return getattr(version, layout.key)


def check_draft(draft: TypeVersion) -> list[CheckedTable]:
    """Each table was sound when it was saved, but the specification or the functions may have changed since."""
    return [
        check_table(layout, data_sheets.rows_in_grid(rows_of(draft, layout)), draft.specification)
        for layout in data_sheets.LAYOUTS.values()
    ]


def proposed_points(version: TypeVersion) -> list[Cells]:
    """The rows that its specification suggests beyond the test points that it has."""
    present = {point.at for point in data_sheets.type_points(version.test_points)}
    proposed = propose_points(data_sheets.specification_rows(version.specification))
    return [data_sheets.point_cells(at) for at in proposed if at not in present]
