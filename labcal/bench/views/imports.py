"""Readings, conditions and sweeps from a file: upload, preview, import."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import time
from typing import Generic, Self, TypeVar
from uuid import UUID

from django import forms
from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.bench import import_plots, log_jobs
from labcal.bench.import_forms import ChoiceForm, ClimateForm, SweepForm, offer
from labcal.calibrations.models import Point, Session
from labcal.calibrations.selectors import procedure_of
from labcal.calibrations.services import imports
from labcal.common import uploads
from labcal.common.access import TECHNICIAN, allow
from labcal.common.errors import Refused
from labcal.common.forms import run_form
from labcal.common.models import HeldUpload
from labcal.common.uploads import CarriedFile
from labcal.importers.climate import NO_COLUMN, QUANTITIES
from labcal.importers.mixtures import Mixture
from labcal.importers.previews import Choices, Preview, part_options, preview_log
from labcal.importers.readings import open_log
from labcal.jobs.models import Job
from labcal.parsing.errors import FileError
from procedures.calibration.cells import MOST_ROWS, Cell

Read = TypeVar("Read", imports.LoggedConditions, imports.SweptPoints)
_BLANK = {"sheet": None, "column": "From the file", "only": "Choose…", "encoding": "From the file"}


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
    point = get_object_or_404(Point, pk=pk)
    held = uploads.fetch(request.user, key)
    cells = imports.columns_of(point)
    if not cells:
        raise Refused("This point has no series of readings.")
    job = log_jobs.latest_reading(request.user, held)
    given = _given(request, job, first_cell=next(iter(cells)))
    form = ChoiceForm(given, user=request.user, cells=cells)
    page = {"title": f"Import {held.name}", "point": point, "most_rows": MOST_ROWS}
    if not form.is_valid():
        _offer(form, Preview(Choices()))
        return render(request, "bench/import.html", {**page, "form": form})

    chosen = dict(form.cleaned_data)
    cell_key = chosen.pop("cell")
    choices = Choices(**chosen)
    cell = cells[cell_key]
    if uploads.size_of(held) <= log_jobs.MOST_BYTES_AT_ONCE:
        preview: Preview | None = preview_log(uploads.content_of(held), choices, cell.unit)
    else:
        if job is None or not log_jobs.has_read(job, cell_key, cell.unit, choices):
            log_jobs.start_reading(request.user, held, cell_key, cell.unit, choices)
            return redirect(request.path)
        preview = log_jobs.preview_of(job)
    if preview is None:
        return render(request, "bench/import.html", {**page, "job": job})

    digest = _digest(cell_key, cell.unit, preview.choices)
    form = ChoiceForm({"cell": cell_key, **asdict(preview.choices)}, user=request.user, cells=cells)
    if preview.question:
        field, message = preview.question
        form.add_error(field if field in form.fields else None, message)
    elif "import" in given and _was_shown(request, digest):
        is_imported = _import(request, form, point, cell, held, preview)
        if is_imported:
            return redirect("bench:point", pk)
    _offer(form, preview)
    shown = {"form": form, "preview": preview, "digest": digest, "unit": cell.unit}
    return render(request, "bench/import.html", {**page, **shown})


def _given(request: SignedIn, job: Job | None, first_cell: str) -> dict[str, object]:
    """What was posted, or else what the latest job was started with."""
    if request.method != "POST":
        return {"cell": job.arguments["cell"], **job.arguments["choices"]} if job else {"cell": first_cell}
    given: dict[str, object] = {"cell": first_cell, **request.POST.dict()}
    sheet = given.get("sheet")
    if sheet and given.get("previewed_sheet", sheet) != sheet:
        return {"cell": given["cell"], "sheet": sheet}  # the other choices were made for the last sheet
    return given


def _digest(*choices: object) -> str:
    return hashlib.sha256(repr(choices).encode()).hexdigest()


def _was_shown(request: SignedIn, digest: str) -> bool:
    """Whoever changes a choice sees its result, with any warning, before it is imported."""
    if request.POST.get("previewed", digest) == digest:
        return True
    messages.warning(request, "The choices have changed since the preview. Check it again before you import.")
    return False


def _import(
    request: SignedIn, form: ChoiceForm, point: Point, cell: Cell, held: HeldUpload, preview: Preview
) -> bool:
    """Whether the readings were entered. If not, the form has the reason."""

    def enter(**_: object) -> bool:
        if preview.summary is None:
            return False
        file = (held.name, uploads.content_of(held))
        with transaction.atomic():
            uploads.take(held)
            imports.import_summary(
                actor=request.user, point=point, cell=cell, summary=preview.summary, file=file
            )
        return True

    return bool(run_form(form, enter))


def _offer(form: ChoiceForm, preview: Preview) -> None:
    for name, blank in _BLANK.items():
        if name in preview.options:
            offer(form, name, preview.options[name], blank)
        elif not form.data.get(name) and name not in form.errors:
            del form.fields[name]


@dataclass
class _FilePage(Generic[Read]):
    """A page that takes a file for a whole calibration, previews it, and imports what it has shown."""

    request: SignedIn
    session: Session
    form: forms.BaseForm
    carried: CarriedFile
    read: Read | None = None
    digest: str = ""

    @classmethod
    def open(cls, request: SignedIn, pk: int, form_class: Callable[..., forms.BaseForm]) -> Self:
        session = get_object_or_404(Session, pk=pk)
        posted = (request.POST, request.FILES) if request.method == "POST" else ()
        return cls(request, session, form_class(*posted, user=request.user), CarriedFile(request, "file"))

    def run(self, read: Callable[..., Read], enter: Callable[..., Session]) -> bool:
        """Whether the file has been imported."""
        self.form.fields["file"].required = self.carried.held is None

        def read_and_enter(file: object, **choices: object) -> bool:
            carried = self.carried.file()
            self.read = read(session=self.session, file=carried, **choices)
            self.digest = _digest(
                self.carried.held and self.carried.held.pk, self.session.measured_on, choices
            )
            if "preview" in self.request.POST or not _was_shown(self.request, self.digest):
                return False
            with transaction.atomic():
                self.carried.take()
                enter(actor=self.request.user, session=self.session, file=carried, read=self.read)
            messages.success(self.request, "Imported.")
            if "previewed" not in self.request.POST:
                for note in self.read.notes:
                    messages.warning(self.request, note)
            return True

        return bool(run_form(self.form, read_and_enter))

    def render(self, template: str, **context: object) -> HttpResponse:
        shared = {"form": self.form, "carried": self.carried, "read": self.read, "digest": self.digest}
        return render(self.request, template, {**shared, "back": self.session.get_absolute_url(), **context})


@allow(TECHNICIAN)
def climate(request: SignedIn, pk: int) -> HttpResponse:
    page = _FilePage[imports.LoggedConditions].open(request, pk, ClimateForm)

    def read(
        *, session: Session, file: imports.File, start: time, end: time, **choices: str
    ) -> imports.LoggedConditions:
        try:
            logged = imports.logged_conditions(session=session, file=file, start=start, end=end, **choices)
        except Mixture as mixture:
            offer(page.form, "only", part_options(mixture.parts), "Choose…")
            raise
        if logged.climate.parts:
            offer(page.form, "only", part_options(logged.climate.parts), "Choose…")
        return logged

    if page.run(read, imports.enter_conditions):
        return redirect(page.session)
    _offer_columns(page)
    return page.render(
        "bench/import_climate.html",
        title="Conditions from a logger's file",
        intro=(
            f"labcal takes the conditions that the logger recorded between two times on {page.session.measured_on}. "
            "You see them before they are saved."
        ),
        conditions=import_plots.shown_conditions(page.session, page.read) if page.read else [],
    )


def _offer_columns(page: _FilePage[imports.LoggedConditions]) -> None:
    """Until there is a file, the form asks only for the file and the times."""
    form = page.form
    held = page.carried.held
    wanted = {"file", "start", "end", *form.errors, *(name for name in form.fields if form.data.get(name))}
    if held:
        wanted |= {"time_zone", "date_order", "temperature_unit", "separator", "decimal_mark"}
        with suppress(FileError):  # the form shows it
            choices = {name: form.data.get(name) or None for name in ("sheet", "separator")}
            log = open_log(bytes(held.content), **choices)
            columns = [
                *((str(column.number), column.label) for column in log.columns),
                (NO_COLUMN, "Leave it out"),
            ]
            for condition in procedure_of(page.session).conditions:
                if condition.name in QUANTITIES:
                    wanted.add(condition.name)
                    offer(form, condition.name, columns, "From the file")
            if "pressure" in wanted:
                wanted.add("pressure_unit")
            if len(log.table.sheets) > 1:
                wanted.add("sheet")
                offer(form, "sheet", [(name, name) for name in log.table.sheets], "From the file")
    for name in form.fields.keys() - wanted:
        del form.fields[name]


@allow(TECHNICIAN)
def sweep(request: SignedIn, pk: int) -> HttpResponse:
    page = _FilePage[imports.SweptPoints].open(request, pk, SweepForm)
    if page.run(imports.swept_points, imports.enter_sweep):
        return redirect(page.session)
    return page.render(
        "bench/import_sweep.html",
        title="Import a Touchstone file",
        intro="Each file of the item adds one VSWR reading at every frequency, and sets its Γ.",
        plot=import_plots.sweep_plot(page.read.sweep) if page.read else "",
    )
