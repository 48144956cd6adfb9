from collections.abc import Mapping, Sequence

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils.datastructures import MultiValueDict

from labcal.accounts.models import User
from labcal.common.fields import FileField
from labcal.common.forms import PageForm, RecordForm
from labcal.importers.data_sheets import CheckedTable, Layout, Row
from labcal.instrument_types.grid import TableField
from labcal.instrument_types.models import TypeVersion
from labcal.instrument_types.tables import check_table, rows_of


class DetailsForm(RecordForm):
    SECTIONS = {
        "Type": ("maker", "model", "description"),
        "Data sheet": ("origin", "decision_rule", "limits_to_resolution"),
    }
    maker = forms.CharField(max_length=200)
    model = forms.CharField(
        max_length=200, help_text="Every instrument with this maker and model is of the type."
    )

    class Meta:
        model = TypeVersion
        fields = ["description", "origin", "decision_rule", "limits_to_resolution"]
        help_texts = {
            "origin": "Where the figures come from, such as the manual's title and revision.",
            "limits_to_resolution": "Half up, as Fluke prints the limits of its handheld meters.",
        }


class RevisionDetailsForm(DetailsForm):
    """An approved type keeps its name."""

    maker = forms.CharField(disabled=True)
    model = forms.CharField(disabled=True)


class TableForm(PageForm):
    def __init__(
        self,
        data: Mapping[str, object] | None = None,
        files: MultiValueDict[str, UploadedFile] | None = None,
        *,
        user: User,
        draft: TypeVersion,
        layout: Layout,
    ) -> None:
        def check(rows: Sequence[Row]) -> CheckedTable:
            return check_table(layout, rows, draft.specification)

        self.instance = draft
        super().__init__(data, files, user=user, initial={"rows": rows_of(draft, layout)})
        self.fields["rows"] = self.table = TableField(layout, check)


class ImportForm(PageForm):
    file = FileField(required=False, help_text="CSV or XLSX, with a row of headings.")
    text = forms.CharField(
        label="Or paste the table, with its headings",
        required=False,
        strip=False,
        widget=forms.Textarea({"rows": 8, "spellcheck": "false"}),
    )

    def clean(self) -> None:
        if not self.errors and bool(self.cleaned_data["file"]) == bool(self.cleaned_data["text"].strip()):
            raise forms.ValidationError({"file": "Either choose a file or paste the table."})


class ShownDraftForm(PageForm):
    version = forms.IntegerField()
    checked = forms.BooleanField(required=False)
