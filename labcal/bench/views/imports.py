"""Readings from a file: upload, preview, import."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.bench import import_forms
from labcal.calibrations.models import Point, Session
from labcal.calibrations.services import imports
from labcal.common import uploads
from labcal.common.access import TECHNICIAN, allow
from labcal.common.errors import Refused
from labcal.common.forms import UploadForm, form_page, run_form
from labcal.importers.errors import FileError
from labcal.importers.readings import open_log
from procedures.calibration.cells import MOST_ROWS


@allow(TECHNICIAN)
def upload(request: SignedIn, pk: int) -> HttpResponse:
    point = get_object_or_404(Point, pk=pk)

    return uploads.upload_page(
        request,
        "bench:preview_file",
        pk,
        title=f"Import readings for {point}",
        intro="A text log, CSV, SCPI reply, LabVIEW file or spreadsheet.",
        back=reverse("bench:point", args=[pk]),
    )


@allow(TECHNICIAN)
def preview_file(request: SignedIn, pk: int, key: UUID) -> HttpResponse:
    point, held = get_object_or_404(Point, pk=pk), uploads.fetch(request.user, key)
    given = request.POST.dict()
    try:
        log = open_log(
            bytes(held.content), sheet=given.get("sheet") or None, encoding=given.get("encoding") or None
        )
    except FileError as error:
        messages.error(request, error.message)
        return redirect(request.path) if given else redirect("bench:upload", pk)
    cells = imports.columns_of(point)
    if not cells:
        raise Refused("This point has no series of readings.")
    if given.get("previewed_sheet", log.table.sheet) != log.table.sheet:  # its columns and lines are others
        given = {"cell": given.get("cell", "")}
    first = {
        "cell": next(iter(cells)),
        "column": log.suggested,
        "sheet": log.table.sheet,
        "encoding": log.table.encoding,
    }
    form = import_forms.ChoiceForm({**first, **given}, user=request.user, log=log, cells=cells)

    def read(cell: str, sheet: str = "", encoding: str = "", **choices: Any) -> Any:
        return imports.series_for(cells[cell], log, **choices)

    series = run_form(form, read)
    if series and "import" in given:
        cell = cells[form.cleaned_data["cell"]]
        imports.import_series(
            actor=request.user,
            point=point,
            cell=cell,
            series=series,
            name=held.name,
            content=bytes(held.content),
        )
        held.delete()  # so that the back button cannot import it twice
        return redirect("bench:point", pk)
    page = {
        "title": f"Import {held.name}",
        "form": form,
        "series": series,
        "most_rows": MOST_ROWS,
        "log": log,
        "point": point,
    }
    return render(request, "bench/import.html", page)


def _into_session(request: SignedIn, pk: int, form: Any, service: Any, **words: Any) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)

    run = partial(service, actor=request.user, session=session)

    return form_page(
        request, form, run, submit="Import", done="Imported.", back=session.get_absolute_url(), **words
    )


@allow(TECHNICIAN)
def climate(request: SignedIn, pk: int) -> HttpResponse:
    return _into_session(
        request, pk, import_forms.ClimateForm, imports.import_climate, title="Conditions from a logger's file"
    )


@allow(TECHNICIAN)
def sweep(request: SignedIn, pk: int) -> HttpResponse:
    intro = "Each one-port file adds one VSWR reading at every frequency, and sets the item's |Γ|."
    return _into_session(
        request,
        pk,
        UploadForm,
        imports.import_sweep,
        title="Import a Touchstone file",
        intro=intro,
    )
