from typing import Any

from django import forms

from labcal.common.fields import NumberField, UnitField
from labcal.common.forms import PageForm, RecordForm
from labcal.equipment.models import StandardCertificate
from labcal.quality.changes import later_values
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
        self.offered = {row.pk: row.value for row in relied_on.values.all()} | later_values(relied_on)
        for row in relied_on.values.all():
            self.fields[f"value_{row.pk}"] = NumberField(
                label=f"As found at {row}",
                unit=row.unit,
                initial=self.offered[row.pk],
                help_text=f"Was {row.value} {row.unit}.",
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
