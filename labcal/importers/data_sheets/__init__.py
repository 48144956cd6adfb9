"""The tables of an instrument type, from what people write to what is stored, and from that to figures.

    file, pasted text or grid ──rows_in_…──► rows ──check_…──► stored rows ──► SpecificationRow, TypePoint, …

A stored row holds the text of its filled cells by column, in one spelling with a decimal point.
"""

from labcal.importers.data_sheets.cells import read_period
from labcal.importers.data_sheets.checking import CellError, CheckedTable
from labcal.importers.data_sheets.command_checks import check_commands
from labcal.importers.data_sheets.files import rows_for_export, rows_in_file, rows_in_grid, rows_in_text
from labcal.importers.data_sheets.further import check_further_terms, further_terms
from labcal.importers.data_sheets.layouts import (
    COMMANDS,
    FURTHER_TERMS,
    LAYOUTS,
    SPECIFICATION,
    TEST_POINTS,
    Cells,
    Layout,
    Row,
)
from labcal.importers.data_sheets.points import check_test_points, point_cells, type_points
from labcal.importers.data_sheets.specification import check_specification, specification_rows

__all__ = [
    "COMMANDS",
    "FURTHER_TERMS",
    "LAYOUTS",
    "SPECIFICATION",
    "TEST_POINTS",
    "CellError",
    "Cells",
    "CheckedTable",
    "Layout",
    "Row",
    "check_commands",
    "check_further_terms",
    "check_specification",
    "check_test_points",
    "further_terms",
    "point_cells",
    "read_period",
    "rows_for_export",
    "rows_in_file",
    "rows_in_grid",
    "rows_in_text",
    "specification_rows",
    "type_points",
]
