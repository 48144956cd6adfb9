import json
from collections.abc import Callable
from functools import partial

from django.forms import BaseFormSet, formset_factory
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
    procedure = get_object_or_404(OwnProcedure, pk=pk)
    page: dict[str, object] = {"title": str(procedure), "procedure": procedure}
    page["retirement"] = Retirement.objects.filter(key=procedure.key).first()
    page["inputs"] = [
        {**entry, "source": own.SOURCES[entry["source"]]} for entry in procedure.definition["inputs"]
    ]
    try:
        page["result"] = own.try_out(procedure.definition).to_json()
    except RequestError as error:
        page["failure"] = str(error)
    return render(request, "methods/own.html", page)


def _formsets(request: SignedIn, procedure: OwnProcedure | None) -> dict[str, BaseFormSet]:
    """The editor's tables, by their keys in a definition."""
    formsets = {}
    for name, form in own_forms.ROWS.items():
        starts_with_a_row = procedure is None and name in ("inputs", "conditions")
        formset_class = formset_factory(form, extra=1 if starts_with_a_row else 0, can_delete=True)
        formsets[name] = formset_class(
            request.POST or None,
            prefix=name,
            initial=procedure.definition.get(name) if procedure else None,
            form_kwargs={"user": request.user},
        )
    return formsets


def _kept_rows(formset: BaseFormSet) -> list[dict[str, object]]:
    """Those that are filled in and not ticked for removal."""
    rows = []
    for form in formset:
        row = dict(form.cleaned_data)
        if row and not row.pop("DELETE"):
            rows.append(row)
    return rows


def _editor(
    request: SignedIn, procedure: OwnProcedure | None, save: Callable[..., OwnProcedure]
) -> HttpResponse:
    sets = _formsets(request, procedure)

    def gather(**head: object) -> OwnProcedure:
        if not all([rows.is_valid() for rows in sets.values()]):  # noqa: C419 (each shows its errors)
            raise Refused("Please correct the marked fields.")
        version = {"version": head.pop("version")} if procedure else {}
        tables = {name: _kept_rows(rows) for name, rows in sets.items()}
        return save(actor=request.user, definition={**head, **tables}, **version)

    return form_page(
        request,
        own_forms.HeadForm,
        gather,
        title=f"Edit {procedure}" if procedure else "Define a procedure",
        submit="Save and try it",
        back=reverse("methods:procedures"),
        template="methods/editor.html",
        context={"sets": sets},
        instance=procedure,
    )


@allow(MANAGER)
def define(request: SignedIn) -> HttpResponse:
    return _editor(request, None, services.draft_procedure)


@allow(MANAGER)
def edit(request: SignedIn, pk: int) -> HttpResponse:
    procedure = get_object_or_404(OwnProcedure, pk=pk)
    return _editor(request, procedure, partial(services.update_procedure, procedure=procedure))


@allow(MANAGER)
@require_POST
def approve(request: SignedIn, pk: int) -> HttpResponse:
    procedure = get_object_or_404(OwnProcedure, pk=pk)
    shown = request.POST.get("version", "")[:9]
    version = int(shown) if shown.isdecimal() else 0
    return redirect(services.approve_procedure(actor=request.user, procedure=procedure, version=version))


@allow(MANAGER)
@require_POST
def revise(request: SignedIn, pk: int) -> HttpResponse:
    draft = services.revise_procedure(actor=request.user, procedure=get_object_or_404(OwnProcedure, pk=pk))
    return redirect("methods:edit", draft.pk)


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
    procedure = get_object_or_404(OwnProcedure, pk=pk)
    return download(
        json.dumps(procedure.definition, ensure_ascii=False, indent=1).encode(), f"{procedure}.json"
    )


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
