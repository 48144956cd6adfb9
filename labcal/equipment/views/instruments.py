from collections.abc import Callable
from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.common.access import MANAGER, METROLOGY, STAFF, allow, holds
from labcal.common.forms import PageForm, form_page
from labcal.common.lists import list_page, page_of
from labcal.equipment import columns, filters, forms, selectors, services
from labcal.equipment.drift import drift_at
from labcal.equipment.due_dates import earlier_in_use
from labcal.equipment.models import Characteristic, Instrument
from labcal.equipment.own_specifications import own_specification_of
from labcal.equipment.register import register_on
from labcal.importers.data_sheets import SPECIFICATION
from labcal.instrument_types.display import shown_table
from labcal.instrument_types.models import InstrumentType, type_key
from labcal.instrument_types.selectors import version_in_force

DRIFT_PLOTS = 6  # on one page


@allow(STAFF)
def instruments(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        selectors.with_status(Instrument.objects.exclude(customer=None).select_related("customer")),
        columns.INSTRUMENTS,
        title="Instruments",
        empty="No instruments yet. Register a customer's instrument to calibrate it.",
        filters=filters.InstrumentFilter,
        actions=(
            [("Register an instrument", reverse("equipment:new_instrument"))]
            if holds(request.user, METROLOGY)
            else []
        ),
    )


@allow(STAFF)
def standards(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        selectors.with_status(selectors.standards()),
        columns.STANDARDS,
        title="Standards",
        filters=filters.EquipmentFilter,
        empty="No standards yet. A quality manager adds each with its certificate.",
        actions=[("Add a standard", reverse("equipment:new_standard"))] if request.user.is_manager else [],
    )


def _data_sheets_of(instrument: Instrument) -> dict[str, object]:
    own = own_specification_of(instrument)
    return {
        "type": InstrumentType.objects.filter(key=type_key(instrument.maker, instrument.model)).first(),
        "version": version_in_force(instrument.maker, instrument.model),
        "own": own,
        "own_table": own and shown_table(SPECIFICATION, own.rows),
    }


def _certificates_of(request: SignedIn, instrument: Instrument) -> dict[str, object]:
    """A standard's certificates, what speaks against using it today, and a page of its drift plots."""
    register = register_on(timezone.localdate(), [instrument.pk])
    standard = register.equipment[instrument.pk]
    certificates = instrument.standard_certificates.reverse().prefetch_related("values")
    in_force = register.certificate(standard)
    values = in_force.values if in_force and not in_force.meets_specification else ()
    page = page_of(request, values, DRIFT_PLOTS)
    return {
        "certificates": certificates,
        "standing": list(register.standing(standard, needs_certificate=bool(certificates))),
        "in_force": instrument.standard_certificates.get(pk=in_force.id) if in_force else None,
        "earlier_certificates": [
            (earlier, register.is_overdue(earlier.certificate)) for earlier in earlier_in_use(instrument)
        ],
        "page": page,
        "drifts": [drift_at(register, standard, value) for value in page.rows],
    }


@allow(STAFF)
def instrument(request: SignedIn, pk: int) -> HttpResponse:
    instrument = get_object_or_404(selectors.with_status(Instrument.objects.all()), pk=pk)
    context = {
        "title": str(instrument),
        "instrument": instrument,
        "status": columns.STATUS.cell(instrument),
        "may_edit": holds(request.user, MANAGER if instrument.is_standard else METROLOGY),
        **_data_sheets_of(instrument),
    }
    if instrument.is_standard:
        context.update(_certificates_of(request, instrument))
    return render(request, "equipment/instrument.html", context)


@allow(METROLOGY)
def new_instrument(request: SignedIn) -> HttpResponse:
    def register(new_customer: str, address: str, **fields: object) -> Instrument | str:
        item = services.register_item(
            actor=request.user, new_customer=new_customer, address=address, **fields
        )
        return reverse("bench:new", args=[item.pk]) if "calibrate" in request.POST else item

    return form_page(
        request,
        forms.NewInstrumentForm,
        register,
        title="Register an instrument",
        submit="Register",
        done="Registered.",
        back=reverse("equipment:instruments"),
        template="equipment/new_instrument.html",
        initial={"customer": request.GET.get("customer")},
    )


@allow(MANAGER)
def new_standard(request: SignedIn) -> HttpResponse:
    def add(**fields: object) -> str:
        standard = services.create_instrument(actor=request.user, **fields)
        return reverse("equipment:add_certificate", args=[standard.pk])

    done = "Saved. Now add its certificate, unless it is a transfer standard."
    return form_page(
        request,
        forms.NewStandardForm,
        add,
        title="Add a standard",
        done=done,
        back=reverse("equipment:standards"),
    )


@allow(METROLOGY)
def edit_instrument(request: SignedIn, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    action = partial(services.update_instrument, actor=request.user, instrument=instrument)
    return form_page(
        request,
        forms.StandardForm,
        action,
        title=f"Edit {instrument}",
        back=instrument.get_absolute_url(),
        instance=instrument,
    )


@allow(METROLOGY)
def new_owner(request: SignedIn, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    return form_page(
        request,
        forms.NewOwnerForm,
        partial(services.transfer_instrument, actor=request.user, instrument=instrument),
        title=f"Transfer {instrument}",
        intro=(
            f"{instrument.customer or 'The laboratory'} keeps its certificates and their amendments. Its description,"
            " asset number, location, interval, due date and own specification do not pass to the new owner."
            " A calibration that is still open goes to the new owner, so check its remarks."
            " Unfinished work is taken off its order."
        ),
        submit="Transfer",
        done="Transferred.",
        back=instrument.get_absolute_url(),
    )


def _add_to(
    request: SignedIn, pk: int, form: type[PageForm], service: Callable[..., object], title: str
) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    services.require_may_edit(request.user, instrument)
    back = instrument.get_absolute_url()
    return form_page(
        request,
        form,
        partial(service, actor=request.user, instrument=instrument),
        title=title,
        intro=str(instrument),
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
    characteristic = get_object_or_404(Characteristic, pk=pk)
    services.remove_characteristic(actor=request.user, characteristic=characteristic)
    return redirect(characteristic.instrument)
