from django import forms

from labcal.common.forms import PageForm
from labcal.equipment.own_specifications import check_own_rows
from labcal.importers.data_sheets import SPECIFICATION
from labcal.instrument_types.api_forms import TableFileField
from labcal.instrument_types.grid import TableField


class OwnSpecificationForm(PageForm):
    source = forms.CharField(
        max_length=200, help_text="Certificates print it, such as “The customer's requirement 12/26”."
    )
    limits_to_resolution = forms.BooleanField(label="Tolerances are rounded to one count", required=False)
    rows = TableField(SPECIFICATION, check_own_rows)
    replaces = forms.IntegerField(
        widget=forms.HiddenInput, required=False, help_text="The id of the one that you read, or 0 for none."
    )


class OwnSpecificationBody(OwnSpecificationForm):
    """The API takes the rows as a list or as a file."""

    specification = TableFileField(SPECIFICATION)

    def clean(self) -> None:
        from_file = self.cleaned_data.pop("specification", None)
        if from_file is None:
            return
        if self.cleaned_data.get("rows"):
            raise forms.ValidationError({"specification": "Give either the rows or a file."})
        self.cleaned_data["rows"] = from_file
