import json
from functools import partial
from typing import Any

from django.forms import formset_factory
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.common.access import MANAGER, METROLOGY, allow
from labcal.common.downloads import download
from labcal.common.errors import Refused
from labcal.common.forms import ReasonForm, form_page
from labcal.methods import own_forms, selectors, services
from labcal.methods.models import OwnProcedure, Retirement
from procedures.catalog import own
from procedures.gum import RequestError


@allow(METROLOGY)
def procedures(request: SignedIn) -> HttpResponse:
    page = {
        "title": "Procedures",
        "procedures": selectors.available_procedures(),
        "versions": OwnProcedure.objects.all(),
        "retired": set(Retirement.objects.values_list("key", flat=True)),
    }
    return render(request, "methods/procedures.html", page)


@allow(METROLOGY)
def show(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(OwnProcedure, pk=pk)
    page: dict[str, Any] = {"title": str(found), "procedure": found}
    page["retirement"] = Retirement.objects.filter(key=found.key).first()
    page["inputs"] = [
        {**entry, "source": own.SOURCES[entry["source"]]} for entry in found.definition["inputs"]
    ]
    try:
        page["result"] = own.try_out(found.definition).to_json()
    except RequestError as error:
        page["failure"] = str(error)
    return render(request, "methods/own.html", page)


def _editor(request: SignedIn, found: OwnProcedure | None, save: Any) -> HttpResponse:
    sets = {
        name: formset_factory(
            form, extra=int(not found and name in ("inputs", "conditions")), can_delete=True
        )(
            request.POST or None,
            prefix=name,
            initial=found.definition.get(name) if found else None,
            form_kwargs={"user": request.user},
        )
        for name, form in own_forms.ROWS.items()
    }

    def gather(**head: Any) -> OwnProcedure:
        if not all([rows.is_valid() for rows in sets.values()]):  # noqa: C419 (each shows its errors)
            raise Refused("Please correct the marked fields.")
        version = {"version": head.pop("version")} if found else {}
        kept = {
            name: [
                row.cleaned_data for row in rows if row.cleaned_data and not row.cleaned_data.pop("DELETE")
            ]
            for name, rows in sets.items()
        }
        return save(actor=request.user, definition={**head, **kept}, **version)

    return form_page(
        request,
        own_forms.HeadForm,
        gather,
        title=f"Edit {found}" if found else "Define a procedure",
        submit="Save and try it",
        back=reverse("methods:procedures"),
        template="methods/editor.html",
        context={"sets": sets},
        instance=found,
    )


@allow(MANAGER)
def define(request: SignedIn) -> HttpResponse:
    return _editor(request, None, services.draft_procedure)


@allow(MANAGER)
def edit(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(OwnProcedure, pk=pk)
    return _editor(request, found, partial(services.update_procedure, procedure=found))


@allow(MANAGER)
@require_POST
def approve(request: SignedIn, pk: int) -> HttpResponse:
    shown = request.POST.get("version", "")[:9]
    found = get_object_or_404(OwnProcedure, pk=pk)
    return redirect(
        services.approve_procedure(
            actor=request.user, procedure=found, version=int(shown) if shown.isdecimal() else 0
        )
    )


@allow(MANAGER)
@require_POST
def revise(request: SignedIn, pk: int) -> HttpResponse:
    return redirect(
        "methods:edit",
        services.revise_procedure(actor=request.user, procedure=get_object_or_404(OwnProcedure, pk=pk)).pk,
    )


@allow(MANAGER)
def retire(request: SignedIn, pk: int) -> HttpResponse:
    procedure = get_object_or_404(OwnProcedure, pk=pk)
    return form_page(
        request,
        ReasonForm,
        partial(services.retire_procedure, actor=request.user, procedure=procedure),
        title=f"Retire “{procedure.definition['title']}”",
        intro="No new calibration starts by any of its versions. Open calibrations and amendments go on.",
        submit="Retire",
        done="Retired.",
        back=procedure.get_absolute_url(),
    )


@allow(MANAGER)
@require_POST
def reinstate(request: SignedIn, pk: int) -> HttpResponse:
    return redirect(
        services.reinstate_procedure(actor=request.user, procedure=get_object_or_404(OwnProcedure, pk=pk))
    )


@allow(MANAGER)
@require_POST
def from_example(request: SignedIn) -> HttpResponse:
    return redirect(services.draft_procedure(actor=request.user, definition=selectors.example_definition()))


@allow(METROLOGY)
def export(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(OwnProcedure, pk=pk)
    return download(json.dumps(found.definition, ensure_ascii=False, indent=1).encode(), f"{found}.json")


@allow(MANAGER)
def import_file(request: SignedIn) -> HttpResponse:
    action = partial(services.draft_procedure, actor=request.user)
    return form_page(
        request,
        own_forms.ImportForm,
        action,
        title="Import a procedure",
        submit="Import",
        done="Imported as a draft.",
        back=reverse("methods:procedures"),
    )
