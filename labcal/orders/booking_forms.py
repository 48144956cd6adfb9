"""The forms of booking in: the order, the service for all of its items, and each instrument."""

from typing import Any

from django import forms

from labcal.accounts.models import DecisionRule
from labcal.common.forms import PageForm, RecordForm
from labcal.equipment.forms import TypeChoosingForm
from labcal.equipment.models import Instrument
from labcal.orders.models import NO_STATEMENT, CalibrationRequest, Order
from labcal.orders.services.booking import Arrival, offers_accreditation

USUAL = "usual"
AS_FOR_ALL = "As for all items"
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


def take_service(order: dict[str, Any]) -> dict[str, Any]:
    """Takes the fields of `ServiceForm` out of a form's data, which leaves those of the order."""
    return {name: order.pop(name) for name in ServiceForm.base_fields}


def arrival_from(own: dict[str, Any], for_all: dict[str, Any]) -> Arrival:
    """From the data of an `ArrivalForm`, and those of the `ServiceForm`."""
    rule = for_all["decision_rule"] if own["decision_rule"] == USUAL else own["decision_rule"]
    return Arrival(
        instrument=own.get("instrument"),
        new={name: own[name] for name in IDENTITY if name in own},
        condition=own["condition"] or for_all["condition"],
        accessories=own["accessories"],
        accredited=for_all["accredited"] if own["accredited"] is None else own["accredited"],
        decision_rule=None if rule == USUAL else rule,
        interval_months=own["interval_months"],
        may_adjust=for_all["may_adjust"] if own["may_adjust"] is None else own["may_adjust"],
        photos=own.get("photos", ()),
    )
