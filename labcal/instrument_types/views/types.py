"""The list of types, a type's page, and the life of a draft."""

from functools import partial

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.common.access import MANAGER, METROLOGY, STAFF, allow, holds
from labcal.common.forms import cleaned, form_page
from labcal.common.lists import list_page, searching
from labcal.importers.data_sheets import LAYOUTS
from labcal.importers.data_sheets.commands import commands
from labcal.instrument_types import columns, display, forms, selectors, services, starters
from labcal.instrument_types.models import InstrumentType, TypeVersion
from labcal.instrument_types.starters.command_sets import COMMAND_SETS
from labcal.instrument_types.tables import check_draft, rows_of


@allow(STAFF)
def types(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        selectors.types_with_versions(),
        columns.TYPES,
        title="Instrument types",
        intro="A type holds the data sheet and the test points of every instrument with its maker and model.",
        empty="No types yet. Add one, and enter its data sheet once for all its instruments.",
        filters=searching("maker", "model"),
        actions=[("Add a type", reverse("types:new"))] if holds(request.user, METROLOGY) else [],
        template="types/list.html",
        context={"starters": starters.missing_starters() if request.user.is_manager else []},
    )


def _version_asked_for(request: SignedIn, versions: list[TypeVersion]) -> TypeVersion:
    """By default the one in force, or else the draft."""
    if "version" not in request.GET:
        return next((version for version in reversed(versions) if not version.is_draft), versions[-1])
    for version in versions:
        if str(version.number) == request.GET["version"]:
            return version
    raise Http404


@allow(STAFF)
def show(request: SignedIn, pk: int) -> HttpResponse:
    instrument_type = get_object_or_404(InstrumentType, pk=pk)
    versions = list(instrument_type.versions.select_related("approved_by"))
    version = _version_asked_for(request, versions)
    approved = [other for other in versions if not other.is_draft]
    previous = next((other for other in reversed(approved) if other.number < version.number), None)
    checked = check_draft(version) if version.is_draft else []
    errors = {table.layout: table.errors for table in checked if table.errors}
    page = {
        "title": str(instrument_type),
        "type": instrument_type,
        "versions": versions,
        "version": version,
        "in_force": approved[-1] if approved else None,
        "draft": versions[-1] if versions[-1].is_draft else None,
        "previous": previous,
        "changed_details": display.changed_details(previous, version) if previous else [],
        "changed_tables": display.changed_tables(previous, version) if previous else [],
        "tables": [
            display.shown_table(layout, rows_of(version, layout), errors.get(layout, ()))
            for layout in LAYOUTS.values()
        ],
        "unconfirmed": sum(command.is_unconfirmed for command in commands(version.commands)),
        "command_sets": COMMAND_SETS,
        "has_errors": bool(errors),
        "new_functions": [function for table in checked for function in table.new_functions],
        "may_draft": holds(request.user, METROLOGY),
    }
    return render(request, "types/type.html", page)


@allow(METROLOGY)
def new(request: SignedIn) -> HttpResponse:
    return form_page(
        request,
        forms.DetailsForm,
        partial(services.create_type, actor=request.user),
        title="Add a type",
        submit="Add",
        done="Added as a draft. Now enter or import its specification.",
        back=reverse("types:types"),
        initial={name: request.GET.get(name, "") for name in ("maker", "model", "description")},
    )


@allow(METROLOGY)
def describe(request: SignedIn, pk: int) -> HttpResponse:
    draft = get_object_or_404(TypeVersion, pk=pk)
    if request.method != "POST":
        services.require_draft(draft)
    return form_page(
        request,
        forms.DetailsForm if draft.number == 1 else forms.RevisionDetailsForm,
        partial(services.describe_draft, actor=request.user, draft=draft),
        title=f"Edit {draft}",
        back=draft.get_absolute_url(),
        instance=draft,
        initial={"maker": draft.type.maker, "model": draft.type.model},
    )


@allow(METROLOGY)
@require_POST
def revise(request: SignedIn, pk: int) -> HttpResponse:
    instrument_type = get_object_or_404(InstrumentType, pk=pk)
    return redirect(services.revise_type(actor=request.user, instrument_type=instrument_type))


@allow(MANAGER)
@require_POST
def approve(request: SignedIn, pk: int) -> HttpResponse:
    shown = cleaned(forms.ShownDraftForm(request.POST, user=request.user))
    version = services.approve_draft(actor=request.user, draft=get_object_or_404(TypeVersion, pk=pk), **shown)
    messages.success(request, f"Version {version.number} is approved and in force.")
    return redirect(version)


@allow(METROLOGY)
@require_POST
def discard(request: SignedIn, pk: int) -> HttpResponse:
    draft = get_object_or_404(TypeVersion, pk=pk)
    then = draft.type.get_absolute_url() if draft.number > 1 else reverse("types:types")
    services.discard_draft(actor=request.user, draft=draft)
    messages.success(request, "The draft is discarded.")
    return redirect(then)


@allow(MANAGER)
@require_POST
def add_starters(request: SignedIn) -> HttpResponse:
    """Goes on to the type whose key is posted as `starter`, or else to the list."""
    if starters.add_starters(actor=request.user):
        advice = "Check each against the maker's data sheet before you approve it."
        messages.success(request, f"The starter types are added as drafts. {advice}")
    chosen = InstrumentType.objects.filter(key=request.POST.get("starter", "").replace("\0", "")).first()
    return redirect(chosen or "types:types")
