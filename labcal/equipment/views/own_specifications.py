import json
from functools import partial

from django.contrib import messages
from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.common.access import METROLOGY, allow
from labcal.common.forms import run_form
from labcal.equipment import own_specifications
from labcal.equipment.models import Instrument
from labcal.equipment.own_specification_forms import OwnSpecificationForm
from labcal.equipment.services import require_may_edit
from labcal.instrument_types.models import TypeVersion
from labcal.instrument_types.selectors import version_in_force


def _without_rows_of(version: TypeVersion, request: SignedIn) -> QueryDict:
    """The posted data without the rows that are the same as the type's."""
    data = request.POST.copy()
    form = OwnSpecificationForm(data, user=request.user)
    if "rows" not in form.errors:
        rows = own_specifications.check_own_rows(form.cleaned_data["rows"]).stored
        data["rows"] = json.dumps([cells for cells in rows if cells not in version.specification])
    return data


@allow(METROLOGY)
def edit(request: SignedIn, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    require_may_edit(request.user, instrument)
    own = own_specifications.own_specification_of(instrument)
    version = version_in_force(instrument.maker, instrument.model)
    current = own.pk if own else own_specifications.NONE
    if request.method != "POST":
        initial: dict[str, object] = {"replaces": current}
        if own:
            initial.update(rows=own.rows, source=own.source, limits_to_resolution=own.limits_to_resolution)
        elif version:
            initial.update(rows=version.specification, limits_to_resolution=version.limits_to_resolution)
        form = OwnSpecificationForm(user=request.user, initial=initial)
    elif version and "keep_changed" in request.POST:
        form = OwnSpecificationForm(_without_rows_of(version, request), user=request.user)
        form.fields["source"].required = False  # nothing is saved yet
    else:
        data = request.POST.copy()
        form = OwnSpecificationForm(data, user=request.user)
        save = partial(own_specifications.set_own_specification, actor=request.user, instrument=instrument)
        if run_form(form, save):
            messages.success(request, "Saved.")
            return redirect(instrument)
        if form.non_field_errors():
            data["replaces"] = str(current)  # the user has now been told of the other change
    page = {
        "title": f"Own specification of {instrument}",
        "instrument": instrument,
        "version": version,
        "form": form,
    }
    return render(request, "equipment/own_specification.html", page)


@allow(METROLOGY)
@require_POST
def end(request: SignedIn, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    own_specifications.end_own_specification(actor=request.user, instrument=instrument)
    messages.success(request, "Its own specification has ended.")
    return redirect(instrument)
