"""Where a certificate's table comes from, and what its columns hold."""

from django import forms

from labcal.common.fields import FileField
from labcal.common.forms import PageForm
from labcal.onboarding.forms import RowsForm


class TableForm(PageForm):
    file = FileField(
        label="Spreadsheet", required=False, help_text="CSV, XLSX, XLS or ODS, with a row of headings."
    )
    text = forms.CharField(
        label="Or paste the rows, with their headings",
        required=False,
        strip=False,  # a row may start with an empty cell
        widget=forms.Textarea({"rows": 6, "wrap": "off", "spellcheck": "false"}),
    )
    decimal_mark = RowsForm.base_fields["decimal_mark"]
    encoding = RowsForm.base_fields["encoding"]
    sheet = forms.CharField(required=False, help_text="Of a workbook. Empty takes the first with a table.")
