from functools import partial
from typing import Any

from django.forms import formset_factory
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.common.access import MANAGER, METROLOGY, STAFF, allow, holds
from labcal.common.downloads import download
from labcal.common.errors import Refused
from labcal.common.forms import ReasonForm, form_page
from labcal.common.lists import Column, list_page, searching
from labcal.equipment import filters, forms, selectors, services
from labcal.equipment.models import Characteristic, Instrument, StandardCertificate, TransferStep
from labcal.equipment.register import Register

COLUMNS = [
    Column("Description", "description", link=True),
    Column("Type", "model"),
    Column("Maker", "maker", export_only=True),
    Column("Serial number", "serial"),
    Column("Asset number", "asset_number"),
    Column("Due", "due_on"),
    Column("Status", lambda one: "Overdue" if one.overdue else "", badge=lambda one: "bad"),
]
STEP_COLUMNS = [
    Column("Step", str, link=True),
    Column("Systematic", "systematic", css="number"),
    Column("Random", "random", css="number"),
    Column("From", "valid_from"),
    Column("Until", "valid_until"),
]


@allow(STAFF)
def instruments(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        Instrument.objects.exclude(customer=None).select_related("customer"),
        [*COLUMNS, Column("Customer", "customer")],
        title="Instruments",
        empty="No instruments yet. Register a customer's instrument to calibrate it.",
        filters=filters.InstrumentFilter,
        actions=[("Register an instrument", reverse("equipment:new_instrument"))]
        if holds(request.user, METROLOGY)
        else [],
    )


@allow(STAFF)
def standards(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        selectors.standards(),
        COLUMNS,
        title="Standards",
        filters=filters.EquipmentFilter,
        empty="No standards yet. A quality manager adds each with its certificate.",
        actions=[("Add a standard", reverse("equipment:new_standard"))] if request.user.is_manager else [],
    )


@allow(STAFF)
def instrument(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument, pk=pk)
    page: dict[str, Any] = {"title": str(found), "instrument": found}
    page["may_edit"] = holds(request.user, MANAGER if found.is_standard else METROLOGY)
    if found.is_standard:
        page["certificates"] = found.standard_certificates.reverse().prefetch_related("values")
        page["use"] = Register(timezone.localdate()).use(found, needs_certificate=bool(page["certificates"]))
        page["drifts"] = selectors.drift_plots(found)
    return render(request, "equipment/instrument.html", page)


@allow(METROLOGY)
def new_instrument(request: SignedIn) -> HttpResponse:
    action = partial(services.create_instrument, actor=request.user)
    return form_page(
        request,
        forms.InstrumentForm,
        action,
        title="Register an instrument",
        submit="Register",
        initial={"customer": request.GET.get("customer")},
    )


@allow(MANAGER)
def new_standard(request: SignedIn) -> HttpResponse:
    action = partial(services.create_instrument, actor=request.user)
    return form_page(
        request,
        forms.StandardForm,
        action,
        title="Add a standard",
        done="Saved. Now add its certificate and characteristics.",
    )


@allow(METROLOGY)
def edit_instrument(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Instrument, pk=pk)
    form = forms.StandardForm if found.is_standard else forms.InstrumentForm
    action = partial(services.update_instrument, actor=request.user, instrument=found)
    return form_page(
        request, form, action, title=f"Edit {found}", back=found.get_absolute_url(), instance=found
    )


def _add_to(request: SignedIn, pk: int, form: Any, service: Any, title: str) -> HttpResponse:
    found = get_object_or_404(Instrument, pk=pk)
    services.require_may_edit(request.user, found)
    back = found.get_absolute_url()
    return form_page(
        request,
        form,
        partial(service, actor=request.user, instrument=found),
        title=title,
        intro=str(found),
        back=back,
        then=back,
    )


@allow(METROLOGY)
def add_characteristic(request: SignedIn, pk: int) -> HttpResponse:
    return _add_to(request, pk, forms.CharacteristicForm, services.add_characteristic, "Add a characteristic")


@allow(METROLOGY)
def record_event(request: SignedIn, pk: int) -> HttpResponse:
    return _add_to(
        request, pk, forms.EventForm, services.record_event, "Record a repair, adjustment or withdrawal"
    )


@allow(METROLOGY)
@require_POST
def remove_characteristic(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Characteristic, pk=pk)
    services.remove_characteristic(actor=request.user, characteristic=found)
    return redirect(found.instrument)


@allow(MANAGER)
def add_certificate(request: SignedIn, pk: int) -> HttpResponse:
    standard = get_object_or_404(selectors.standards(), pk=pk)
    rows = formset_factory(forms.ValueForm, extra=1)(request.POST or None, form_kwargs={"user": request.user})

    def add(**fields: Any) -> StandardCertificate:
        if not rows.is_valid():
            raise Refused("Please correct the marked values.")
        return services.add_certificate(
            actor=request.user, standard=standard, values=[row for row in rows.cleaned_data if row], **fields
        )

    back = standard.get_absolute_url()
    return form_page(
        request,
        forms.CertificateForm,
        add,
        title="Add a certificate",
        intro=str(standard),
        back=back,
        then=back,
        template="equipment/certificate_form.html",
        context={"rows": rows},
    )


@allow(MANAGER)
def withdraw_certificate(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(StandardCertificate, pk=pk, issued_here=False)
    action = partial(services.withdraw_certificate, actor=request.user, certificate=found)
    return form_page(request, ReasonForm, action, title=f"Withdraw certificate {found}", submit="Withdraw")


@allow(STAFF)
def scan(request: SignedIn, pk: int) -> HttpResponse:
    file: Any = get_object_or_404(StandardCertificate.objects.exclude(file=None), pk=pk).file
    return download(file.content, file.name)


@allow(METROLOGY)
def transfers(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        TransferStep.objects.select_related("source", "target"),
        STEP_COLUMNS,
        title="Transfer chain",
        filters=searching("source__serial", "target__serial"),
        intro="The steps that carry the unit from a certified capacitor to inductance standards.",
        empty="No steps yet.",
        actions=[("Add a step", reverse("equipment:new_transfer"))] if request.user.is_manager else [],
    )


@allow(MANAGER)
def new_transfer(request: SignedIn) -> HttpResponse:
    action = partial(services.add_transfer_step, actor=request.user)
    return form_page(
        request, forms.TransferStepForm, action, title="Add a step", then=reverse("equipment:transfers")
    )


@allow(MANAGER)
def edit_transfer(request: SignedIn, pk: int) -> HttpResponse:
    step = get_object_or_404(TransferStep, pk=pk)
    action = partial(services.update_transfer_step, actor=request.user, step=step)
    return form_page(
        request,
        forms.TransferStepForm,
        action,
        title="Edit a step",
        then=reverse("equipment:transfers"),
        instance=step,
    )
