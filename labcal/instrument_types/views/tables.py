"""Editing, importing and exporting one table of a version. What is imported or proposed is shown in the grid first."""

import json
from collections.abc import Sequence

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from labcal.accounts.http import SignedIn
from labcal.common import spreadsheets
from labcal.common.access import METROLOGY, STAFF, allow
from labcal.common.forms import run_form
from labcal.importers import data_sheets
from labcal.importers.data_sheets import LAYOUTS, Cells, Layout, Row
from labcal.instrument_types import forms, services
from labcal.instrument_types.exports import export_table
from labcal.instrument_types.models import TypeVersion
from labcal.instrument_types.starters.command_sets import COMMAND_SETS, command_set
from labcal.instrument_types.tables import check_table, proposed_points, rows_of


def _table(pk: int, key: str) -> tuple[TypeVersion, Layout]:
    if key not in LAYOUTS:
        raise Http404
    return get_object_or_404(TypeVersion, pk=pk), LAYOUTS[key]


def _filled_with(
    request: SignedIn, draft: TypeVersion, layout: Layout, rows: Sequence[Cells]
) -> forms.TableForm:
    """As if these rows had been sent, so that the grid shows their errors."""
    data = {"rows": json.dumps(rows), "version": draft.version}
    form = forms.TableForm(data, user=request.user, draft=draft, layout=layout)
    form.full_clean()
    return form


def _grid_page(request: SignedIn, form: forms.TableForm, layout: Layout, unsaved: str = "") -> HttpResponse:
    page = {
        "title": f"{layout.title} of {form.instance.type}",
        "draft": form.instance,
        "layout": layout,
        "form": form,
        "checked": form.table.checked,
        "unsaved": unsaved,
    }
    return render(request, "types/edit_table.html", page)


def _from_command_set(request: SignedIn, draft: TypeVersion, key: str) -> HttpResponse:
    if key not in COMMAND_SETS:
        raise Http404
    layout = data_sheets.COMMANDS
    form = _filled_with(request, draft, layout, [row.cells for row in command_set(key)])
    replaced = " Saving replaces the draft's commands." if draft.commands else ""
    unsaved = f"This is the set “{COMMAND_SETS[key]}”. Check it against the instrument's manual.{replaced}"
    return _grid_page(request, form, layout, unsaved)


@allow(METROLOGY)
def edit(request: SignedIn, pk: int, table: str) -> HttpResponse:
    draft, layout = _table(pk, table)
    if request.method != "POST":
        services.require_draft(draft)
        if layout is data_sheets.COMMANDS and "set" in request.GET:
            return _from_command_set(request, draft, request.GET["set"])
        return _grid_page(request, _filled_with(request, draft, layout, rows_of(draft, layout)), layout)

    def save(rows: list[Row], version: int) -> TypeVersion:
        return services.update_draft(actor=request.user, draft=draft, version=version, tables={table: rows})

    form = forms.TableForm(request.POST, user=request.user, draft=draft, layout=layout)
    if run_form(form, save):
        messages.success(request, "Saved.")
        return redirect(draft)
    return _grid_page(request, form, layout, unsaved="Nothing is saved yet.")


@allow(METROLOGY)
def import_table(request: SignedIn, pk: int, table: str) -> HttpResponse:
    draft, layout = _table(pk, table)
    services.require_draft(draft)

    def read(file: tuple[str, bytes] | None, text: str) -> list[Cells]:
        rows = data_sheets.rows_in_file(layout, file[1]) if file else data_sheets.rows_in_text(layout, text)
        checked = check_table(layout, rows, draft.specification)
        # With errors all stays as written, since its decimal commas say how the doubtful cells are meant.
        return [row.cells for row in rows] if checked.errors else checked.stored

    posted = (request.POST, request.FILES) if request.method == "POST" else ()
    form = forms.ImportForm(*posted, user=request.user)
    rows = run_form(form, read)
    if rows:
        present = len(rows_of(draft, layout))
        replaced = f" Saving replaces the draft's {present}." if present else ""
        unsaved = f"This is a preview of {len(rows)} row{'s' if len(rows) > 1 else ''}.{replaced}"
        return _grid_page(request, _filled_with(request, draft, layout, rows), layout, unsaved)
    if rows is not None:
        form.add_error(None, "There are no rows under the headings.")
    page = {
        "title": f"Import the {layout.title.lower()} of {draft.type}",
        "form": form,
        "layout": layout,
        "draft": draft,
        "submit": "Preview",
        "back": draft.get_absolute_url(),
    }
    return render(request, "types/import.html", page)


@allow(METROLOGY)
def propose(request: SignedIn, pk: int) -> HttpResponse:
    draft, layout = _table(pk, data_sheets.TEST_POINTS.key)
    services.require_draft(draft)
    proposed = proposed_points(draft)
    if proposed:
        which = (
            f"The points from row {len(draft.test_points) + 1} on" if draft.test_points else "These points"
        )
        unsaved = f"{which} are proposed from the specification. Change them as you see fit."
    else:
        unsaved = ""
        messages.info(request, "The specification suggests no further points.")
    form = _filled_with(request, draft, layout, [*draft.test_points, *proposed])
    return _grid_page(request, form, layout, unsaved)


@allow(STAFF)
def export(request: SignedIn, pk: int, table: str, file_type: str) -> HttpResponse:
    version, layout = _table(pk, table)
    if file_type not in spreadsheets.FORMATS:
        raise Http404
    return export_table(layout, rows_of(version, layout), of=version, format=file_type)
