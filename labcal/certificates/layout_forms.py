from typing import Unpack

from django import forms

from labcal.accounts.models import LabelSize, Laboratory, Notation
from labcal.certificates.models import Layout, OptionalColumn, Section
from labcal.common.fields import FileField
from labcal.common.forms import FormOptions, Posted, RecordForm
from labcal.common.pictures import check_picture


class LayoutForm(RecordForm):
    SECTIONS = {
        "Used for": ("customer", "instrument_type"),
        "Contents": ("columns", "further_sections"),
        "Your words": ("cover_text", "closing_text"),
        "Look": ("colour", "mark_file", "remove_mark"),
    }
    columns = forms.MultipleChoiceField(
        label="Further columns",
        choices=OptionalColumn.choices,
        required=False,
        widget=forms.CheckboxSelectMultiple,
        help_text="They are printed for points that have a verdict.",
    )
    further_sections = forms.MultipleChoiceField(
        choices=Section.choices, required=False, widget=forms.CheckboxSelectMultiple
    )
    mark_file = FileField(
        label="Accreditation mark",
        required=False,
        help_text="PNG or JPEG, up to 1 MB. It is printed only when a result is in the accredited scope.",
    )
    remove_mark = forms.BooleanField(label="Remove the present mark", required=False)

    class Meta:
        model = Layout
        fields = [
            "customer",
            "instrument_type",
            "columns",
            "further_sections",
            "cover_text",
            "closing_text",
            "colour",
        ]
        widgets = {"colour": forms.ColorInput}
        help_texts = {
            "cover_text": "On the first page, below the verdict.",
            "closing_text": "On the last page, above the signatures.",
        }

    def __init__(self, *posted: Posted, is_usual: bool = False, **options: Unpack[FormOptions]) -> None:
        """`is_usual` edits the laboratory's own layout, which names no customer and no type."""
        super().__init__(*posted, **options)
        self.is_usual = is_usual
        if is_usual:
            del self.fields["customer"], self.fields["instrument_type"]
        else:
            self.fields[
                "mark_file"
            ].help_text = "Leave it empty to print the mark of the laboratory's layout."
        if self.user is not None and not self.instance.mark_id:
            del self.fields["remove_mark"]

    def clean_mark_file(self) -> tuple[str, bytes] | None:
        if upload := self.cleaned_data["mark_file"]:
            check_picture(upload[1])
        return upload

    def clean(self) -> dict[str, object]:
        given = self.cleaned_data
        is_on_a_page = self.user is not None
        if is_on_a_page and not (self.is_usual or given.get("customer") or given.get("instrument_type")):
            self.add_error("customer", "Choose a customer or an instrument type.")
        return given


class NotationForm(RecordForm):
    notation = forms.ChoiceField(
        label="Errors and uncertainties",
        choices=Notation.choices,
        required=False,
        widget=forms.RadioSelect,
        help_text="On certificates and pages alike. A point at zero, and a temperature, are never relative.",
    )
    label_size = forms.ChoiceField(label="Labels", choices=LabelSize.choices, required=False)

    class Meta:
        model = Laboratory
        fields = ["notation", "label_size"]
