from django import forms

from labcal.accounts.models import User
from labcal.common.fields import NumberField, UnitField
from labcal.common.forms import PageForm, Posted, RecordForm
from labcal.methods.models import DIRECTIONS, AmbientLimit, ScopeLine
from labcal.methods.selectors import quantities
from labcal.methods.services import ambient_field
from procedures.catalog.declaration import Procedure


def _functions() -> list[tuple[str, str]]:
    return [("", "Choose…"), *((name, name) for name in quantities())]


class ScopeLineForm(RecordForm):
    quantity = forms.ChoiceField(label="Function", choices=_functions)
    direction = forms.ChoiceField(
        label="For items that", choices=[("", "Source or measure"), *DIRECTIONS], required=False
    )
    unit = UnitField(required=False, help_text="Of the range. Empty for a pure number.")
    low = NumberField(label="From", unit_from="unit")
    high = NumberField(label="To", unit_from="unit")
    frequency = NumberField(
        label="From frequency",
        unit="Hz",
        required=False,
        minimum=0,
        help_text="Without one, a voltage, current or resistance is DC.",
    )
    frequency_to = NumberField(label="To frequency", unit="Hz", required=False, minimum=0)
    constant = NumberField(
        label="U, constant part",
        unit_from="unit",
        difference=True,
        required=False,
        minimum=0,
        help_text="At k = 2.",
    )
    relative = NumberField(
        label="U, relative part", required=False, minimum=0, help_text="Such as 20 ppm. The parts add."
    )

    class Meta:
        model = ScopeLine
        fields = [
            "quantity",
            "direction",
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


class AmbientLimitsForm(PageForm):
    SECTIONS = {"In the laboratory": ("laboratory.",), "On site": ("on_site.",)}
    ENDS = {"low": "from", "high": "to"}

    def __init__(self, *posted: Posted, user: User | None, procedure: Procedure) -> None:
        super().__init__(*posted, user=user)
        self.places = [
            (condition.name, on_site) for on_site in (False, True) for condition in procedure.conditions
        ]
        stored = {
            (limit.condition, limit.on_site): limit
            for limit in AmbientLimit.objects.filter(procedure=procedure.key)
        }
        conditions = {condition.name: condition for condition in procedure.conditions}
        for name, on_site in self.places:
            condition = conditions[name]
            otherwise = "as in the laboratory" if on_site else condition.limits or "no limits"
            for end, word in self.ENDS.items():
                self.fields[ambient_field(name, on_site, end)] = NumberField(
                    label=f"{condition.label} {word}",
                    unit=condition.unit,
                    required=False,
                    initial=getattr(stored.get((name, on_site)), end, None),
                    help_text=f"If empty, {otherwise}." if end == "low" else "",
                )

    def clean(self) -> dict[str, object]:
        typed = self.cleaned_data
        return {
            "limits": {
                place: tuple(typed.get(ambient_field(*place, end), "") for end in self.ENDS)
                for place in self.places
            }
        }
