"""Readings from a file: upload, preview, import."""

from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.bench import import_forms
from labcal.calibrations.cells import MOST_ROWS
from labcal.calibrations.models import Point
from labcal.calibrations.services import imports
from labcal.common import uploads
from labcal.common.access import TECHNICIAN, allow
from labcal.common.errors import Refused
from labcal.common.forms import form_page, run_form
from labcal.importers.errors import FileError
from labcal.importers.readings import open_log


@allow(TECHNICIAN)
def upload(request: SignedIn, pk: int) -> HttpResponse:
    point = get_object_or_404(Point, pk=pk)

    def hold(file: Any) -> str:
        return reverse("bench:preview_file", args=[pk, uploads.hold(request.user, file).pk])

    return form_page(
        request,
        import_forms.UploadForm,
        hold,
        title=f"Import readings for {point}",
        submit="Preview",
        done="Nothing is imported yet.",
        intro="A text log, CSV, SCPI reply, LabVIEW file or spreadsheet.",
        back=reverse("bench:point", args=[pk]),
    )


@allow(TECHNICIAN)
def preview_file(request: SignedIn, pk: int, key: UUID) -> HttpResponse:
    point, held = get_object_or_404(Point, pk=pk), uploads.fetch(request.user, key)
    try:
        log = open_log(bytes(held.content))
    except FileError as error:
        messages.error(request, error.message)
        return redirect("bench:upload", pk)
    cells = imports.columns_of(point)
    if not cells:
        raise Refused("This point has no series of readings.")
    first = {"cell": next(iter(cells)), "column": log.suggested}
    form = import_forms.ChoiceForm(request.POST or first, user=request.user, log=log, cells=cells)

    def read(cell: str, **choices: Any) -> Any:
        given = {name: value or None for name, value in choices.items()}
        try:
            series = log.series(**given)
            return log.series(**given, to_unit=cells[cell].unit) if series.unit else series
        except FileError as error:
            raise Refused(error.message, error.field) from error

    series = run_form(form, read)
    if series and "import" in request.POST:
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
    page = {"title": f"Import {held.name}", "form": form, "series": series, "most_rows": MOST_ROWS}
    return render(request, "bench/import.html", page)
