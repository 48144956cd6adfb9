"""The actions on an open item, each with a page and a call of the API."""

from collections.abc import Callable
from dataclasses import dataclass

from labcal.common.forms import PageForm, ReasonForm
from labcal.orders import forms
from labcal.orders.models import Item
from labcal.orders.services import items


@dataclass(frozen=True)
class Step:
    service: Callable[..., Item]
    form: type[PageForm]
    title: str
    intro: str = ""
    mails: bool = False  # the customer


STEPS = {
    "assign": Step(items.assign, forms.AssignmentForm, "Assign"),
    "hold": Step(
        items.hold,
        forms.HoldForm,
        "Put on hold",
        "The customer sees the question in the portal. Their answer ends the hold.",
        mails=True,
    ),
    "subcontract": Step(
        items.subcontract,
        forms.SubcontractForm,
        "Send to a subcontractor",
        "The item is ready once the subcontractor's certificate is attached.",
    ),
    "return": Step(
        items.return_uncalibrated, ReasonForm, "Return uncalibrated", "The delivery note prints the reason."
    ),
    "take-back": Step(items.take_back, ReasonForm, "Take back into work"),
    "take-off": Step(
        items.take_off,
        ReasonForm,
        "Take off the order",
        "For an item that was booked in by mistake. The customer no longer sees it. This cannot be undone.",
    ),
    "photos": Step(items.add_photos, forms.PhotosForm, "Add photos", "The customer sees them too."),
}
