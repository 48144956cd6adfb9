"""What a user may say of a file. A choice that depends on the file is text, and is offered once that is read."""

from collections.abc import Mapping
from typing import Any

from django import forms

from labcal.calibrations.services.imports import SWEPT
from labcal.common.fields import NumberField, UnitField
from labcal.common.forms import PageForm, UploadForm
from labcal.importers.dates import DATE_ORDERS
from labcal.importers.previews import Options
from labcal.importers.separators import SEPARATORS
from procedures.calibration.cells import Cell

FROM_THE_FILE = ("", "From the file")


def offer(form: forms.BaseForm, name: str, options: Options, blank: str | None) -> None:
    choices = options if blank is None else [("", blank), *options]
    form.fields[name].widget = forms.Select(choices=choices)


class TableForm(PageForm):
    sheet = forms.CharField(required=False)
    separator = forms.ChoiceField(
        choices=[FROM_THE_FILE, *((name, name.capitalize()) for name in SEPARATORS)], required=False
    )
    only = forms.CharField(
        label="Channel or function", required=False, help_text="Where the file has several in one column."
    )
    decimal_mark = forms.ChoiceField(
        label="Decimal mark", choices=[FROM_THE_FILE, (".", "Point"), (",", "Comma")], required=False
    )


class ChoiceForm(TableForm):
    column = forms.IntegerField(required=False, min_value=1)
    first_line = forms.IntegerField(required=False, min_value=1)
    last_line = forms.IntegerField(required=False, min_value=1)
    unit = UnitField(label="Unit in the file", required=False, help_text="It overrules what the file states.")
    encoding = forms.CharField(required=False)

    def __init__(self, *args: Any, cells: Mapping[str, Cell], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["cell"] = forms.ChoiceField(
            label="Import into", choices=[(key, cell.label) for key, cell in cells.items()]
        )
        self.order_fields(["cell", "sheet", "column", "only", "first_line", "last_line", "unit"])


class ClimateForm(UploadForm, TableForm):
    start = forms.TimeField(label="Measured from", widget=forms.TimeInput({"type": "time"}))
    end = forms.TimeField(label="To", widget=forms.TimeInput({"type": "time"}))
    time_zone = forms.CharField(
        label="The logger's time zone",
        required=False,
        max_length=60,
        help_text="Such as UTC, +01:00 or Europe/Warsaw. It overrules what the file's heading states.",
    )
    date_order = forms.ChoiceField(choices=[FROM_THE_FILE, *DATE_ORDERS.items()], required=False)
    temperature = forms.CharField(label="Column of the temperature", required=False)
    humidity = forms.CharField(label="Column of the humidity", required=False)
    pressure = forms.CharField(label="Column of the pressure", required=False)
    temperature_unit = forms.ChoiceField(
        choices=[FROM_THE_FILE, *((unit, unit) for unit in ("°C", "°F", "K"))], required=False
    )
    pressure_unit = forms.ChoiceField(
        choices=[FROM_THE_FILE, *((unit, unit) for unit in ("hPa", "kPa", "Pa", "mmHg", "inHg", "psi"))],
        required=False,
    )

    field_order = [
        "file",
        "start",
        "end",
        "time_zone",
        "date_order",
        "sheet",
        "temperature",
        "humidity",
        "pressure",
    ]


class SweepForm(UploadForm):
    of = forms.ChoiceField(
        label="What was measured",
        choices=[(key, words.capitalize()) for key, words in SWEPT.items()],
        required=False,
    )
    impedance = NumberField(
        label="Nominal impedance",
        unit="Ω",
        required=False,
        help_text="What the item is made for. Empty means 50 Ω, and then the file must be for 50 Ω too.",
    )
    port = forms.IntegerField(
        required=False, min_value=1, help_text="If the file has several ports: 1 for S11, 2 for S22."
    )
    U = NumberField(
        label="U of Γ (k = 2)",
        required=False,
        minimum=0,
        help_text="The network analyser's uncertainty. It is entered at every point.",
    )
    reference = NumberField(
        label="The file's reference impedance",
        unit="Ω",
        required=False,
        help_text="Only where the file does not state it, or contradicts itself.",
    )
