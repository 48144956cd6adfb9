from typing import Any

from django import forms

from labcal.common.fields import FileField, NumberField, NumberTextField, UnitField
from labcal.common.forms import PageForm, RecordForm
from labcal.equipment.models import (
    CertifiedValue,
    Characteristic,
    Event,
    Instrument,
    StandardCertificate,
    TransferStep,
)
from labcal.importers.numbers import NumberError, read_number
from procedures.catalog.figures import CHARACTERISTICS

IDENTITY = ["description", "maker", "model", "serial", "asset_number", "location", "interval_months"]


class StandardForm(RecordForm):
    class Meta:
        model = Instrument
        fields = IDENTITY


class InstrumentForm(RecordForm):
    class Meta:
        model = Instrument
        fields = ["customer", *IDENTITY]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["customer"].required = True


class NewInstrumentForm(InstrumentForm):
    SECTIONS = {"Owner": ("customer", "new_customer", "address"), "Instrument": tuple(IDENTITY)}
    new_customer = forms.CharField(label="Or a new customer", max_length=200, required=False)
    address = forms.CharField(
        label="The new customer's address", widget=forms.Textarea({"rows": 2}), required=False
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["customer"].required = False

    def clean(self) -> dict[str, Any]:
        if bool(self.cleaned_data.get("customer")) == bool(self.cleaned_data.get("new_customer")):
            raise forms.ValidationError({"customer": "Either choose a customer or name a new one."})
        return self.cleaned_data


class CharacteristicForm(PageForm):
    name = forms.ChoiceField(
        label="Characteristic", choices=Characteristic._meta.get_field("name").choices or ()
    )
    value = NumberTextField(difference=True, help_text="Such as 0.00001 nF, 0.002 % or 100 ppm/K.")
    unit = UnitField(
        label="Only for quantities in", required=False, help_text="Such as V. Empty holds for all."
    )
    up_to = NumberField(label="Only up to this range or level", unit_from="unit", required=False, minimum=0)
    frequency = NumberField(label="From frequency", unit="Hz", required=False, minimum=0)
    frequency_to = NumberField(label="To frequency", unit="Hz", required=False, minimum=0)

    def clean(self) -> dict[str, Any]:
        data = self.cleaned_data
        if not self.errors:
            own = CHARACTERISTICS[data["name"]].unit
            try:
                unit = (data["unit"] or None) if own is None else own
                number = read_number(data["value"], unit=unit, decimal_mark=self.user_mark, difference=True)
            except NumberError as error:
                raise forms.ValidationError({"value": str(error)}) from error
            data.update(value=f"{number.value:f}", unit=number.unit if own is None else data["unit"])
        return data


class CertificateForm(RecordForm):
    scan = FileField(label="Scanned certificate", required=False)

    class Meta:
        model = StandardCertificate
        fields = ["number", "issuer", "calibrated_on", "valid_until"]
        help_texts = {"valid_until": "Without it the standard never falls due."}


class ScanForm(PageForm):
    scan = FileField(label="Scanned certificate")


class ValueForm(PageForm):
    field_order = [
        "unit",
        "nominal",
        "frequency",
        "states",
        "value",
        "U",
        "k",
        "limit",
        "as_found",
        "range",
        "function",
    ]
    unit = UnitField(required=False)
    nominal = NumberField(unit_from="unit", required=False)
    frequency = NumberField(unit="Hz", required=False, minimum=0)
    frequency_to = NumberField(label="Up to frequency", unit="Hz", required=False, minimum=0)
    range = NumberField(unit_from="unit", required=False, minimum=0)
    states = forms.ChoiceField(label="It states", choices=CertifiedValue.STATES, initial="value")
    value = NumberField(label="Value", unit_from="unit")
    U = NumberField(label="U", unit_from="unit", difference=True, required=False, minimum=0)
    k = NumberField(label="k", required=False, initial="2", minimum=0)
    limit = NumberField(label="Or a limit ±", unit_from="unit", difference=True, required=False, minimum=0)
    as_found = NumberField(label="As found", unit_from="unit", required=False)
    function = forms.CharField(max_length=60, required=False)


ValueRows = forms.formset_factory(ValueForm, extra=0)


class EventForm(RecordForm):
    class Meta:
        model = Event
        fields = ["kind", "on", "note"]


class TransferStepForm(RecordForm):
    systematic = NumberField(label="Systematic limit, relative", minimum=0)
    random = NumberField(label="Random standard deviation, relative", minimum=0)

    class Meta:
        model = TransferStep
        fields = ["source", "target", "systematic", "random", "valid_from", "valid_until"]
