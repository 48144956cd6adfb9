"""A form field that edits a table in a grid. All rows travel as one value, however many there are."""

import json
from collections.abc import Callable, Sequence

from django import forms
from django.forms.renderers import BaseRenderer
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from labcal.importers.data_sheets import CheckedTable, Layout, Row, rows_in_grid
from labcal.importers.data_sheets.layouts import MOST_ROWS
from labcal.instrument_types.selectors import added_functions
from procedures.references.functions import FUNCTIONS, Direction

Check = Callable[[Sequence[Row]], CheckedTable]


class GridWidget(forms.Widget):
    """Brings its own script and style, so a page needs only to show the field."""

    use_fieldset = True
    layout: Layout
    checked: CheckedTable | None = None

    def render(
        self, name: str, value: object, attrs: object = None, renderer: BaseRenderer | None = None
    ) -> SafeString:
        suggestions = {
            "Function": [function.name for function in (*FUNCTIONS, *added_functions())],
            "Direction": [direction.value for direction in Direction],
        }
        columns = [
            {
                "name": column.name,
                "aliases": column.aliases,
                "example": column.example,
                "required": column.required,
                "suggestions": suggestions.get(column.name, []),
            }
            for column in self.layout.columns
        ]
        errors = [vars(error) for error in self.checked.errors] if self.checked else []
        settings = {"columns": columns, "errors": errors, "mostRows": MOST_ROWS}
        page = {"name": name, "value": value, "layout": self.layout, "settings": json.dumps(settings)}
        return render_to_string("types/grid.html", page)


class TableField(forms.JSONField):
    """Its initial value is the stored rows, and it cleans to rows for a service. The API sends a list of rows.

    `check` puts each error at its cell. A form may replace it once it knows what the rows must lie on.
    """

    widget = GridWidget

    def __init__(self, layout: Layout, check: Check, *, label: str = "", help_text: str = "") -> None:
        super().__init__(required=False, label=label or layout.title, help_text=help_text)
        self.check = check
        self.widget.layout = layout

    @property
    def checked(self) -> CheckedTable | None:
        """What the check found, once the field is cleaned."""
        return self.widget.checked

    def prepare_value(self, value: object) -> str:
        return json.dumps(value if isinstance(value, list) else [])

    def clean(self, value: object) -> list[Row]:
        grid = super().clean(value)
        grid = [] if grid is None else grid
        if not isinstance(grid, list) or not all(map(_is_a_row, grid)):
            raise forms.ValidationError("Must be a list of rows, each with the text of its cells by column.")
        rows = rows_in_grid(grid)
        self.widget.checked = checked = self.check(rows)
        if checked.errors:
            more = len(checked.errors) - 1
            rest = f" {more} more {'cell needs' if more == 1 else 'cells need'} correcting." if more else ""
            raise forms.ValidationError(f"{checked.errors[0]}{rest}")
        return rows


def _is_a_row(cells: object) -> bool:
    return isinstance(cells, dict) and all(isinstance(text, str) for text in cells.values())
