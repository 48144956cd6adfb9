"""The forms of all that follows booking in."""

from collections.abc import Sequence
from typing import Unpack

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.utils import timezone

from labcal.accounts.models import DecisionRule, User
from labcal.common.errors import Refused
from labcal.common.fields import FileField
from labcal.common.forms import FormOptions, PageForm, Posted, RecordForm
from labcal.equipment.models import Instrument
from labcal.orders import photos
from labcal.orders.models import FINISHED, NO_STATEMENT, Item, Order
from labcal.orders.photos import Picture
from labcal.orders.selectors import open_items, technicians
from labcal.orders.services.outside_certificates import MOST_MEGABYTES


def _text(label: str, help_text: str = "", *, required: bool = True) -> forms.CharField:
    return forms.CharField(
        label=label, widget=forms.Textarea, max_length=2000, help_text=help_text, required=required
    )


class PhotosInput(forms.FileInput):
    allow_multiple_selected = True


class PhotosField(forms.FileField):
    """Cleans to re-encoded pictures. `accepted` keeps the good ones, with their names, if another is refused."""

    def __init__(self, *, help_text: str = photos.LIMITS) -> None:
        widget = PhotosInput({"accept": "image/jpeg,image/png,image/webp"})
        super().__init__(required=False, widget=widget, help_text=help_text)
        self.accepted: list[tuple[str, Picture]] = []

    def clean(
        self, data: UploadedFile | Sequence[UploadedFile] | None, initial: object = None
    ) -> list[Picture]:
        self.accepted = []
        errors = []
        for upload in [data] if isinstance(data, UploadedFile) else data or ():
            name = upload.name or "photo"
            try:
                self.accepted.append((name, photos.reencoded(name, upload.read())))
            except Refused as refusal:
                errors.append(refusal.message)
        if errors:
            raise forms.ValidationError(errors)
        return [picture for _, picture in self.accepted]


class InstrumentsField(forms.TypedMultipleChoiceField):
    """Cleans to instruments, of those that the form offers."""

    def __init__(self, *, label: str, not_offered: str) -> None:
        super().__init__(
            label=label,
            coerce=lambda pk: Instrument.objects.get(pk=pk),
            required=False,
            widget=forms.CheckboxSelectMultiple,
            error_messages={"invalid_choice": f"Instrument %(value)s {not_offered}."},
        )


class OrderChangeForm(RecordForm):
    reason = _text("Who asked for the change, and why")

    class Meta:
        model = Order
        fields = ["reference", "received_on", "return_by", "note"]


class AgreementForm(RecordForm):
    decision_rule = forms.ChoiceField(choices=[("", NO_STATEMENT), *DecisionRule.choices], required=False)
    interval_months = forms.IntegerField(
        label="Interval in months",
        min_value=0,
        max_value=240,
        required=False,
        help_text="Empty or 0 is none.",
    )
    reason = _text("Who asked for the change, and why")

    class Meta:
        model = Item
        fields = ["condition", "accessories", "decision_rule", "interval_months", "accredited", "may_adjust"]

    def clean_interval_months(self) -> int | None:
        return self.cleaned_data["interval_months"] or None


class AssignmentForm(PageForm):
    technician = forms.ModelChoiceField(technicians(), required=False, empty_label="Nobody")


class HoldForm(PageForm):
    question = _text("Question to the customer")


class AnswerForm(PageForm):
    answer = _text("Answer")


class SubcontractForm(PageForm):
    subcontractor = forms.CharField(max_length=200)
    subcontracted_on = forms.DateField(label="Sent on", initial=timezone.localdate)
    consent = _text("How the customer agreed to it")


class PhotosForm(PageForm):
    photos = PhotosField()


class DispatchForm(PageForm):
    instruments = InstrumentsField(label="Items", not_offered="is not open in this order")
    dispatched_on = forms.DateField(initial=timezone.localdate)
    carrier = forms.CharField(label="Carrier, or who collects", max_length=200, required=False)
    tracking = forms.CharField(label="Tracking number", max_length=100, required=False)
    address = forms.CharField(label="Deliver to", widget=forms.Textarea, max_length=1000, required=False)

    def __init__(
        self, *posted: Posted, order: Order, only_finished: bool = False, **options: Unpack[FormOptions]
    ) -> None:
        super().__init__(*posted, **options)
        here = list(open_items().filter(order=order))
        finished = [item for item in here if item.state in FINISHED]
        field = self.fields["instruments"]
        assert isinstance(field, InstrumentsField)
        field.choices = [
            (item.instrument_id, f"{item}: {item.state_label.lower()}")
            for item in (finished if only_finished else here)
        ]
        self.initial = {
            "instruments": [item.instrument_id for item in finished],
            "address": order.customer.address,
        }


class OutsideCertificateForm(PageForm):
    issuer = forms.CharField(max_length=200)
    number = forms.CharField(max_length=100)
    calibrated_on = forms.DateField()
    due_on = forms.DateField(required=False, help_text="If empty, by the agreed interval.")
    failed = forms.BooleanField(label="The instrument failed", required=False)
    file = FileField(required=False, help_text=f"The customer can download it. Up to {MOST_MEGABYTES} MB.")


class RequestForm(PageForm):
    instruments = InstrumentsField(label="Instruments", not_offered="is not one of yours")
    reference = forms.CharField(
        label="Your reference", max_length=100, required=False, help_text="Such as a purchase order."
    )
    wanted_by = forms.DateField(label="Wanted back by", required=False)
    note = _text("Message", "Describe any instrument that is new to the laboratory.", required=False)

    def __init__(
        self,
        *posted: Posted,
        asker: User,
        offered: Sequence[int] | None = None,
        **options: Unpack[FormOptions],
    ) -> None:
        super().__init__(*posted, **options)
        own = Instrument.objects.exclude(customer=None).filter(customer=asker.customer_id)
        if offered is not None:
            own = own.filter(pk__in=offered)
        field = self.fields["instruments"]
        assert isinstance(field, InstrumentsField)
        field.choices = [
            (held.pk, f"{held}, due on {held.due_on}" if held.due_on else str(held))
            for held in own.order_by("description", "serial")
        ]
        if not field.choices:
            field.widget = forms.MultipleHiddenInput()
