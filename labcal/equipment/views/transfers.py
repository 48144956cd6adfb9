from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.common.access import MANAGER, METROLOGY, allow
from labcal.common.forms import form_page
from labcal.common.lists import list_page, searching
from labcal.equipment import columns, forms, services
from labcal.equipment.models import TransferStep


@allow(METROLOGY)
def transfers(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        TransferStep.objects.select_related("source", "target"),
        columns.STEPS,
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
        request,
        forms.TransferStepForm,
        action,
        title="Add a step to the transfer chain",
        then=reverse("equipment:transfers"),
    )


@allow(MANAGER)
def edit_transfer(request: SignedIn, pk: int) -> HttpResponse:
    step = get_object_or_404(TransferStep, pk=pk)
    action = partial(services.update_transfer_step, actor=request.user, step=step)
    return form_page(
        request,
        forms.TransferStepForm,
        action,
        title="Edit a step of the transfer chain",
        then=reverse("equipment:transfers"),
        instance=step,
    )
