from typing import Unpack

from django import forms

from labcal.accounts.models import Customer
from labcal.common.fields import NumberField
from labcal.common.forms import FormOptions, PageForm, Posted, RecordForm
from labcal.equipment.certificate_forms import CertificateForm, ScanForm, ValueForm, ValueRows  # noqa: F401 (released here)
from labcal.equipment.characteristic_forms import CharacteristicForm  # noqa: F401 (released here)
from labcal.equipment.models import Event, Instrument, TransferStep
from labcal.instrument_types.models import InstrumentType
from labcal.instrument_types.selectors import version_in_force, versions_in_force
from procedures.references.functions import folded

IDENTITY = ["description", "maker", "model", "serial", "asset_number", "location", "interval_months"]
LABELS = {"model": "Model"}  # on the pages, a type is an instrument type


class StandardForm(RecordForm):
    class Meta:
        model = Instrument
        fields = IDENTITY
        labels = LABELS


class InstrumentForm(RecordForm):
    class Meta:
        model = Instrument
        fields = ["customer", *IDENTITY]
        labels = LABELS

    def __init__(self, *posted: Posted, **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
        self.fields["customer"].required = True


class TypeChoosingForm(RecordForm):
    """Choosing an approved type stands for typing its maker and model. The type gives the description."""

    SECTIONS = {
        "Instrument": ("approved_type", "serial", "asset_number", "location", "interval_months"),
        "Unless you chose a type": ("description", "maker", "model"),
    }
    approved_type = forms.ModelChoiceField(
        InstrumentType.objects.filter(pk__in=versions_in_force().values("type")),
        label="Instrument type",
        required=False,
        empty_label="None of these",
        help_text="It brings the data sheet and the test points.",
    )
    description = forms.CharField(max_length=200, required=False, help_text="By default that of the type.")

    def clean(self) -> dict[str, object]:
        fields = self.cleaned_data
        if chosen := fields.pop("approved_type", None):
            for name in ("maker", "model"):
                if folded(fields.get(name, "")) not in ("", folded(getattr(chosen, name))):
                    self.add_error(name, f"This is not {chosen}. Leave it empty, or choose no type.")
                fields[name] = getattr(chosen, name)
        if fields.get("description") == "":
            if version := version_in_force(fields.get("maker", ""), fields.get("model", "")):
                fields["description"] = version.description or str(version.type)
            else:
                self.add_error("description", "Describe the instrument, or choose its type.")
        return fields


class NewStandardForm(TypeChoosingForm, StandardForm):
    class Meta(StandardForm.Meta):
        labels = {**LABELS, "interval_months": "Interval in months"}
        help_texts = {"interval_months": "Only if you calibrate it yourselves. It then sets the due date."}


class NewInstrumentForm(TypeChoosingForm, InstrumentForm):
    SECTIONS = {"Owner": ("customer", "new_customer", "address"), **TypeChoosingForm.SECTIONS}
    new_customer = forms.CharField(label="Or a new customer", max_length=200, required=False)
    address = forms.CharField(
        label="The new customer's address", widget=forms.Textarea({"rows": 2}), required=False
    )

    def __init__(self, *posted: Posted, **options: Unpack[FormOptions]) -> None:
        super().__init__(*posted, **options)
        self.fields["customer"].required = False

    def clean(self) -> dict[str, object]:
        super().clean()
        if bool(self.cleaned_data.get("customer")) == bool(self.cleaned_data.get("new_customer")):
            raise forms.ValidationError({"customer": "Either choose a customer or name a new one."})
        return self.cleaned_data


class NewOwnerForm(PageForm):
    customer = forms.ModelChoiceField(Customer.objects.all(), label="New owner")
    description = forms.CharField(max_length=200, required=False, help_text="By default that of the type.")
    asset_number = Instrument._meta.get_field("asset_number").formfield()
    location = Instrument._meta.get_field("location").formfield()
    interval_months = Instrument._meta.get_field("interval_months").formfield()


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
