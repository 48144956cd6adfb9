from collections.abc import Mapping
from typing import Any

from django import forms

from labcal.common.fields import UnitField
from labcal.common.forms import PageForm, UploadForm
from labcal.importers.dates import DATE_ORDERS
from labcal.importers.readings import Log
from labcal.importers.text import CODE_PAGES
from procedures.calibration.cells import Cell


class ChoiceForm(PageForm):
    first_line = forms.IntegerField(required=False, min_value=1)
    last_line = forms.IntegerField(required=False, min_value=1)
    unit = UnitField(
        label="Unit in the file",
        required=False,
        help_text="If the file states none and it is not the point's.",
    )
    decimal_mark = forms.ChoiceField(
        label="Decimal sign", choices=[("", "From the file"), (".", "Point"), (",", "Comma")], required=False
    )

    def __init__(self, *args: Any, log: Log, cells: Mapping[str, Cell], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        columns = [("", "Choose…"), *((column.number, column.label) for column in log.columns)]
        self.fields["cell"] = forms.ChoiceField(
            label="Import into", choices=[(key, cell.label) for key, cell in cells.items()]
        )
        self.fields["column"] = forms.TypedChoiceField(choices=columns, coerce=int, required=False)
        if len(log.table.sheets) > 1:
            self.fields["sheet"] = forms.ChoiceField(
                choices=[(name, name) for name in log.table.sheets], required=False
            )
        if log.table.encoding in CODE_PAGES:
            self.fields["encoding"] = forms.ChoiceField(choices=list(CODE_PAGES.items()), required=False)
        self.order_fields(["cell", "sheet", "column"])


class ClimateForm(UploadForm):
    start = forms.TimeField(label="Measured from", widget=forms.TimeInput({"type": "time"}))
    end = forms.TimeField(label="To", widget=forms.TimeInput({"type": "time"}))
    date_order = forms.ChoiceField(choices=[("", "From the file"), *DATE_ORDERS.items()], required=False)
