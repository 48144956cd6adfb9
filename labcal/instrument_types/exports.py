"""A table as a file that imports again unchanged."""

from collections.abc import Sequence

from django.http import HttpResponse

from labcal.common import spreadsheets
from labcal.importers.data_sheets import Cells, Layout, rows_for_export


def export_table(layout: Layout, stored: Sequence[Cells], *, of: object, format: str) -> HttpResponse:
    name = f"{of}, {layout.title.lower()}"
    return spreadsheets.export(rows_for_export(layout, stored), name=name, format=format)
