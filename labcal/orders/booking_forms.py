"""The forms of booking in: the order, the service for all of its items, and each instrument."""

from collections.abc import Mapping
from typing import NotRequired, TypedDict, cast

from django import forms

from labcal.accounts.models import Customer, DecisionRule
from labcal.common.forms import PageForm, RecordForm
from labcal.equipment.forms import LABELS, TypeChoosingForm
from labcal.equipment.models import Instrument
from labcal.methods.accreditation import offers_accreditation
from labcal.orders.models import NO_STATEMENT, CalibrationRequest, Order
from labcal.orders.photos import Picture
from labcal.orders.services.booking import Arrival, NewCustomer

USUAL = "usual"
AS_FOR_ALL = "As for all items"
OF_A_NEW_CUSTOMER = ("new_customer", "address", "email")
IDENTITY = ("serial", "asset_number", "description", "maker", "model")


def _rule_field(usual: str) -> forms.ChoiceField:
    choices = [(USUAL, usual), ("", NO_STATEMENT), *DecisionRule.choices]
    return forms.ChoiceField(choices=choices, initial=USUAL, required=False)


def _exception_field(label: str) -> forms.NullBooleanField:
    answers = forms.Select(choices=[("", AS_FOR_ALL), (True, "Yes"), (False, "No")])
    return forms.NullBooleanField(label=label, widget=answers, required=False)


class ServiceForm(PageForm):
    """What holds for each item that states nothing else."""

    condition = forms.CharField(label="Condition on receipt", max_length=300, required=False)
    decision_rule = _rule_field("As usual for the customer")
    accredited = forms.BooleanField(
        label="Accredited, where the scope covers it", required=False, initial=offers_accreditation
    )
    may_adjust = forms.BooleanField(label="Adjust if needed", required=False)


class OrderForm(RecordForm, ServiceForm):
    request = forms.ModelChoiceField(
        CalibrationRequest.objects.all(),
        required=False,
        widget=forms.HiddenInput,
        help_text="The customer's request that this order answers.",
    )

    class Meta:
        model = Order
        fields = ["customer", "reference", "received_on", "return_by", "note"]
        widgets = {"note": forms.Textarea({"rows": 1})}


class BookingForm(OrderForm):
    """The page also takes a customer who is not in the register yet."""

    new_customer = forms.CharField(label="The new customer's name", max_length=200, required=False)
    address = forms.CharField(
        label="The new customer's address", widget=forms.Textarea({"rows": 2}), required=False
    )
    email = forms.EmailField(label="The new customer's e-mail", max_length=254, required=False)
    customer = forms.ModelChoiceField(Customer.objects.all(), required=False, empty_label="Choose…")

    @property
    def shows_new_customer(self) -> bool:
        was_entered = any(self[name].value() for name in OF_A_NEW_CUSTOMER)
        return was_entered or not Customer.objects.exists()

    def clean(self) -> dict[str, object]:
        fields = self.cleaned_data
        name, address, email = (fields.pop(field, "") for field in OF_A_NEW_CUSTOMER)
        if any(field in self.errors for field in ("customer", *OF_A_NEW_CUSTOMER)):
            return fields
        if fields["customer"]:
            if name or address or email:
                self.add_error("customer", "Choose a customer or enter a new one, but not both.")
        elif name:
            fields["new_customer"] = NewCustomer(name, address, email)
        elif address or email:
            self.add_error("new_customer", "Give the new customer's name.")
        else:
            self.add_error("customer", "Choose the customer, or enter a new one.")
        return fields


class ArrivalForm(PageForm):
    """What is noted of one item, and where its service differs."""

    condition = forms.CharField(max_length=300, required=False, help_text="By default that of all items.")
    accessories = forms.CharField(max_length=300, required=False)
    interval_months = forms.IntegerField(
        label="Interval in months",
        min_value=0,
        max_value=240,
        required=False,
        help_text="By default the one in the register. 0 is none.",
    )
    decision_rule = _rule_field(AS_FOR_ALL)
    accredited = _exception_field("Accredited")
    may_adjust = _exception_field("Adjust if needed")


class KnownArrivalForm(ArrivalForm):
    instrument = forms.ModelChoiceField(
        Instrument.objects.select_related("customer"),
        widget=forms.HiddenInput,
        error_messages={
            "required": "Choose which one came.",
            "invalid_choice": "There is no such instrument.",
        },
    )


class NewArrivalForm(TypeChoosingForm, ArrivalForm):
    class Meta:
        model = Instrument
        fields = IDENTITY
        labels = LABELS


class Service(TypedDict):
    """The data of a `ServiceForm`."""

    condition: str
    decision_rule: str
    accredited: bool
    may_adjust: bool


class Noted(TypedDict):
    """The data of an `ArrivalForm`. None, or `USUAL` for the rule, means as for all items."""

    instrument: NotRequired[Instrument]
    photos: NotRequired[list[Picture]]
    condition: str
    accessories: str
    interval_months: int | None
    decision_rule: str
    accredited: bool | None
    may_adjust: bool | None


def take_service(details: dict[str, object]) -> Service:
    """Takes the fields of `ServiceForm` out of a form's data, which leaves those of the order."""
    return cast(Service, {name: details.pop(name) for name in ServiceForm.base_fields})


def arrival_from(data: Mapping[str, object], for_all: Service) -> Arrival:
    own = cast(Noted, data)
    rule = for_all["decision_rule"] if own["decision_rule"] == USUAL else own["decision_rule"]
    return Arrival(
        instrument=own.get("instrument"),
        new={name: str(data[name]) for name in IDENTITY if name in data},
        condition=own["condition"] or for_all["condition"],
        accessories=own["accessories"],
        accredited=for_all["accredited"] if own["accredited"] is None else own["accredited"],
        decision_rule=None if rule == USUAL else rule,
        interval_months=own["interval_months"],
        may_adjust=for_all["may_adjust"] if own["may_adjust"] is None else own["may_adjust"],
        photos=own.get("photos", ()),
    )
