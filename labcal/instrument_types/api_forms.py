"""The bodies and queries that the API takes."""

from django import forms
from django.core.files.uploadedfile import UploadedFile

from labcal.accounts.models import DecisionRule
from labcal.common import spreadsheets
from labcal.common.forms import PageForm
from labcal.importers.data_sheets import (
    COMMANDS,
    FURTHER_TERMS,
    LAYOUTS,
    SPECIFICATION,
    TEST_POINTS,
    Layout,
    Row,
    rows_in_file,
)
from labcal.importers.errors import FileError
from labcal.instrument_types.starters.command_sets import COMMAND_SETS, command_set


class TableFileField(forms.FileField):
    """Cleans to the rows of a CSV file or workbook, or None."""

    def __init__(self, layout: Layout, *, required: bool = False) -> None:
        super().__init__(required=required, label=layout.title, help_text="A CSV or XLSX file.")
        self.layout = layout

    def clean(self, data: UploadedFile | None, initial: object = None) -> list[Row] | None:
        upload = super().clean(data, initial)
        try:
            return rows_in_file(self.layout, upload.read()) if upload else None
        except FileError as error:
            raise forms.ValidationError(error.message) from error


class ContentForm(PageForm):
    specification = TableFileField(SPECIFICATION)
    test_points = TableFileField(TEST_POINTS)
    further_terms = TableFileField(FURTHER_TERMS)
    commands = TableFileField(COMMANDS)
    command_set = forms.ChoiceField(
        choices=list(COMMAND_SETS.items()),
        required=False,
        help_text="One that comes with labcal, in place of the file of commands.",
    )
    description = forms.CharField(max_length=200, required=False)
    origin = forms.CharField(required=False, help_text="Where the figures come from.")
    limits_to_resolution = forms.BooleanField(required=False)
    decision_rule = forms.ChoiceField(choices=DecisionRule.choices, required=False)

    def clean(self) -> None:
        if key := self.cleaned_data.pop("command_set", ""):
            if self.cleaned_data.get("commands") is not None:
                raise forms.ValidationError({"command_set": "Give either this or the file of commands."})
            self.cleaned_data["commands"] = command_set(key)


class NewTypeForm(ContentForm):
    maker = forms.CharField(max_length=200)
    model = forms.CharField(max_length=200)
    specification = TableFileField(SPECIFICATION, required=True)


class RevisionForm(ContentForm):
    version = forms.IntegerField(required=False, help_text="That of the draft that you read.")


class ApprovalForm(PageForm):
    version = forms.IntegerField(required=False, help_text="That of the draft that you read.")
    checked = forms.BooleanField(
        required=False, help_text="A starter was checked against the maker's data sheet."
    )


class ExportForm(PageForm):
    table = forms.ChoiceField(choices=[(key, key) for key in LAYOUTS], initial=SPECIFICATION.key)
    file_type = forms.ChoiceField(choices=[(name, name) for name in spreadsheets.FORMATS], initial="csv")
    number = forms.IntegerField(required=False, min_value=1, max_value=10**6)
