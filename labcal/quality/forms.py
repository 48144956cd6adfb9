from typing import Any

from django import forms

from labcal.common.fields import NumberField, UnitField
from labcal.common.forms import PageForm, RecordForm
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


class ChangeForm(PageForm):
    def __init__(self, *args: Any, relied_on: StandardCertificate, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.comparison = compare_with_next(relied_on)
        rows = [] if relied_on.meets_specification else relied_on.values.filter(before_adjustment=False)
        self.offered = {pk: f"{row.value:f}" for pk, row in self.comparison.found.items()}
        if self.comparison.later is None:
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
        self.fields["description"] = forms.CharField(
            widget=forms.Textarea, required=False, help_text="For the nonconformity."
        )

    def clean(self) -> dict[str, Any]:
        values = {
            int(name[6:]): value for name, value in self.cleaned_data.items() if name.startswith("value_")
        }
        return {
            "new_values": values,
            **{name: self.cleaned_data.get(name) for name in ("since", "description")},
        }


class DecisionForm(RecordForm):
    class Meta:
        model = Nonconformity
        fields = ["decision", "closed"]


class TellingForm(RecordForm):
    class Meta:
        model = Telling
        fields = ["on", "note"]
