from django import forms

from labcal.common.fields import NumberField, UnitField
from labcal.common.forms import RecordForm
from labcal.methods.models import ScopeLine
from labcal.methods.selectors import quantities


class ScopeLineForm(RecordForm):
    quantity = forms.ChoiceField(choices=lambda: [(name, name) for name in quantities()])
    unit = UnitField(required=False, help_text="Of the range. Empty for a pure number.")
    low = NumberField(label="From", unit_from="unit", minimum=0)
    high = NumberField(label="To", unit_from="unit", minimum=0)
    frequency = NumberField(label="From frequency", unit="Hz", required=False, minimum=0)
    frequency_to = NumberField(label="To frequency", unit="Hz", required=False, minimum=0)
    constant = NumberField(
        label="U, constant part", unit_from="unit", difference=True, required=False, minimum=0
    )
    relative = NumberField(
        label="U, relative part", required=False, minimum=0, help_text="Such as 20 ppm. The parts add."
    )

    class Meta:
        model = ScopeLine
        fields = [
            "quantity",
            "unit",
            "low",
            "high",
            "frequency",
            "frequency_to",
            "constant",
            "relative",
            "valid_from",
            "valid_until",
        ]
