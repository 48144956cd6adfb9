"""An instrument's characteristic, as it is typed."""

from django import forms

from labcal.common.fields import NumberField, NumberTextField, UnitField
from labcal.common.forms import PageForm
from labcal.equipment.models import Characteristic
from labcal.importers.numbers import NumberError, read_number
from procedures.catalog.figures import CHARACTERISTICS


class CharacteristicForm(PageForm):
    name = forms.ChoiceField(
        label="Characteristic", choices=Characteristic._meta.get_field("name").choices or ()
    )
    value = NumberTextField(difference=True, help_text="Such as 0.00001 nF, 0.002 % or 100 ppm/K.")
    unit = UnitField(
        label="Only for quantities in",
        required=False,
        help_text="Such as V. If empty, it applies to every unit.",
    )
    up_to = NumberField(label="Only up to this range or level", unit_from="unit", required=False, minimum=0)
    frequency = NumberField(label="From frequency", unit="Hz", required=False, minimum=0)
    frequency_to = NumberField(label="To frequency", unit="Hz", required=False, minimum=0)

    def clean(self) -> dict[str, str]:
        typed = self.cleaned_data
        if self.errors:
            return typed
        own_unit = CHARACTERISTICS[typed["name"]].unit  # None: in the unit of what is measured
        unit = own_unit
        if unit is None and typed["unit"]:
            unit = typed["unit"]
        try:
            number = read_number(
                typed["value"],
                unit=unit,
                decimal_mark=self.user_mark,
                difference=Characteristic(name=typed["name"]).is_a_difference,
            )
        except NumberError as error:
            raise forms.ValidationError({"value": str(error)}) from error
        typed["value"] = f"{number.value:f}"
        if own_unit is None:
            typed["unit"] = number.unit
        return typed
