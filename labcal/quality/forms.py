from collections.abc import Mapping
from typing import Unpack

from django import forms
from django.template.defaultfilters import pluralize

from labcal.common.fields import NumberField, UnitField
from labcal.common.forms import FormOptions, PageForm, Posted, RecordForm
from labcal.equipment.models import StandardCertificate
from labcal.quality.changes import compare_with_next
from labcal.quality.models import Check, Nonconformity, Telling


class CheckForm(RecordForm):
    unit = UnitField(required=False)
    value = NumberField(unit_from="unit")
    U = NumberField(label="U", unit_from="unit", difference=True, required=False, minimum=0)
    reference = NumberField(
        label="Reference value", unit_from="unit", required=False, help_text="In a comparison."
    )
    reference_U = NumberField(
        label="U of the reference", unit_from="unit", difference=True, required=False, minimum=0
    )

    class Meta:
        model = Check
        fields = ["point", "on", "unit", "value", "U", "reference", "reference_U"]


class FunctionsField(forms.MultipleChoiceField):
    """Its choices are known only once the results are recomputed, so the service checks them."""

    widget = forms.CheckboxSelectMultiple

    def valid_value(self, value: object) -> bool:
        return True


class ChangeForm(PageForm):
    """A field for each certified value, filled in with what the next certificate found."""

    def __init__(
        self, *posted: Posted, relied_on: StandardCertificate, **options: Unpack[FormOptions]
    ) -> None:
        super().__init__(*posted, **options)
        self.comparison = compare_with_next(relied_on)
        rows = [] if relied_on.meets_specification else relied_on.values.filter(before_adjustment=False)
        if self.comparison.later:
            self.offered = {pk: f"{row.value:f}" for pk, row in self.comparison.as_found.items()}
        else:
            self.offered = {row.pk: row.value for row in rows}
        for row in rows:
            unpaired = "" if row.pk in self.offered else " The next certificate has no value to pair with it."
            self.fields[f"value_{row.pk}"] = NumberField(
                label=f"As found at {row}",
                unit=row.unit,
                required=False,
                initial=self.offered.get(row.pk),
                help_text=f"{row.get_states_display()} was {row.value} {row.unit}.{unpaired}",
            )
        self.fields["since"] = forms.DateField(
            label="Only results measured from",
            required=False,
            help_text="Such as the day of the last good check.",
        )
        self.fields["unchanged"] = self.unchanged = FunctionsField(
            label="I judge these functions of the standard unchanged",
            required=False,
            help_text="As when its new certificate found them within specification. Their results are then cleared.",
        )
        self.fields["description"] = forms.CharField(
            widget=forms.Textarea, required=False, help_text="For the nonconformity."
        )

    def offer_functions(self, counts: Mapping[str, int]) -> None:
        self.unchanged.choices = [
            (function, f"{function}: {count} result{pluralize(count)}") for function, count in counts.items()
        ]
        if not counts and "unchanged" not in self.errors:
            del self.fields["unchanged"]

    def clean(self) -> dict[str, object]:
        fields = self.cleaned_data
        new_values = {
            int(name.removeprefix("value_")): value
            for name, value in fields.items()
            if name.startswith("value_")
        }
        return {
            "new_values": new_values,
            "since": fields.get("since"),
            "unchanged": fields.get("unchanged", []),
            "description": fields.get("description"),
        }


class DecisionForm(RecordForm):
    class Meta:
        model = Nonconformity
        fields = ["decision", "closed"]


class TellingForm(RecordForm):
    class Meta:
        model = Telling
        fields = ["on", "note"]
