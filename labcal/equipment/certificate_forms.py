"""A standard's certificate and its values, as they are typed."""

from decimal import Decimal

from django import forms

from labcal.common.fields import FileField, NumberField, UnitField
from labcal.common.forms import PageForm, ReasonForm, RecordForm
from labcal.equipment.models import DIRECTIONS, CertifiedValue, Instrument, StandardCertificate

ABSOLUTE_ZERO = -273.15  # °C
INFINITE = ("∞", "inf", "infinite", "infinity")


class DirectionField(forms.ChoiceField):
    default_error_messages = {
        "invalid_choice": "“%(value)s” is no direction. Give source or measure, or leave it empty for either."
    }

    def to_python(self, value: object) -> str:
        text = str(super().to_python(value)).strip()
        return text.lower() if text.lower() in dict(DIRECTIONS) else text


class FreedomField(NumberField):
    """Takes ∞, as certificates print it. The register stores infinite degrees of freedom as empty."""

    def to_python(self, value: object) -> str:
        return "" if str(value).strip().casefold() in INFINITE else super().to_python(value)


class CertificateForm(RecordForm):
    temperature = NumberField(
        label="Temperature of the calibration", unit="°C", required=False, minimum=ABSOLUTE_ZERO
    )
    scan = FileField(label="Scanned certificate", required=False)

    class Meta:
        model = StandardCertificate
        fields = ["number", "issuer", "calibrated_on", "valid_until", "temperature", "meets_specification"]
        help_texts = {"valid_until": "Without it the standard never falls due."}


class ScanForm(PageForm):
    scan = FileField(label="Scanned certificate")


class SpecificationForm(ReasonForm):
    meets_specification = forms.BooleanField(required=False, initial=True, widget=forms.HiddenInput)


class DoubtForm(ReasonForm):
    because_of = forms.IntegerField(
        label="The withdrawn certificate that was judged", required=False, widget=forms.HiddenInput
    )


class InterpolationForm(RecordForm):
    class Meta:
        model = Instrument
        fields = ["may_interpolate"]


class ValueForm(PageForm):
    function = forms.CharField(max_length=60, required=False, widget=forms.TextInput({"list": "functions"}))
    variant = forms.CharField(max_length=60, required=False)
    direction = DirectionField(choices=[("", "Either"), *DIRECTIONS], required=False)
    unit = UnitField(required=False)
    range = NumberField(unit_from="unit", required=False, minimum=0)
    nominal = NumberField(unit_from="unit", required=False)
    frequency = NumberField(unit="Hz", required=False, minimum=0)
    frequency_to = NumberField(label="Up to frequency", unit="Hz", required=False, minimum=0)
    states = forms.ChoiceField(label="It states", choices=CertifiedValue.STATES, initial="value")
    value = NumberField(label="Value", unit_from="unit")
    U = NumberField(label="U", unit_from="unit", difference=True, required=False, minimum=0)
    k = NumberField(label="k", required=False, initial="2", minimum=0)
    probability = NumberField(label="Coverage probability", required=False)
    dof = FreedomField(label="Degrees of freedom", required=False)
    limit = NumberField(label="Or a limit ±", unit_from="unit", difference=True, required=False, minimum=0)
    as_found = NumberField(label="As found", unit_from="unit", required=False)
    temperature = NumberField(unit="°C", required=False, minimum=ABSOLUTE_ZERO)

    def clean(self) -> dict[str, str]:
        value = self.cleaned_data
        if value.get("frequency") and Decimal(value["frequency"]) == 0 and not value.get("frequency_to"):
            value["frequency"] = ""  # 0 Hz is DC, which has one spelling in the register
        if not self.errors:
            CertifiedValue(**value).full_clean(exclude=["certificate"])  # here, so that it marks the cell
        return value


ValueRows = forms.formset_factory(ValueForm, extra=0)
