from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.bench import columns, sheet
from labcal.bench.filters import InstrumentSearch, QueueFilter, SessionFilter
from labcal.bench.missing import MissingForm, missing_in
from labcal.bench.set_up_forms import FurtherTermsForm, SetUpForm, StartForm
from labcal.bench.steps import AT_ONCE, WITH_REASON
from labcal.bench.views.grid import row_state
from labcal.bench.views.points import readings_address
from labcal.calibrations import assembly, attention, presentation, selectors
from labcal.calibrations.models import Attachment, Session, State
from labcal.calibrations.notation import figures_of
from labcal.calibrations.record import digest_of
from labcal.calibrations.services import review, sessions
from labcal.calibrations.services.editing import EDITABLE
from labcal.common.access import MANAGER, METROLOGY, TECHNICIAN, allow
from labcal.common.downloads import download_stored
from labcal.common.forms import ReasonForm, form_page, run_form
from labcal.common.lists import list_page, page_of
from labcal.equipment.models import Instrument
from labcal.importers.data_sheets import FURTHER_TERMS


@allow(METROLOGY)
def all_sessions(request: SignedIn) -> HttpResponse:
    actions = [("New calibration", reverse("bench:start"))] if request.user.is_technician else []
    return list_page(
        request,
        selectors.sessions(),
        columns.SESSIONS,
        filters=SessionFilter,
        title="Calibrations",
        empty="None yet. A technician starts one with New calibration.",
        actions=actions,
    )


@allow(MANAGER)
def queue(request: SignedIn) -> HttpResponse:
    waiting = selectors.sessions().filter(state=State.SUBMITTED).order_by("submitted_at")
    return list_page(
        request,
        waiting,
        columns.SESSIONS,
        filters=QueueFilter,
        title="Review queue",
        empty="Nothing is waiting for review.",
        for_chosen=("Approve the ticked", reverse("certificates:batch")),
    )


@allow(TECHNICIAN)
def start(request: SignedIn) -> HttpResponse:
    return list_page(
        request,
        Instrument.objects.select_related("customer"),
        columns.TO_CALIBRATE,
        title="New calibration",
        intro="Choose the instrument, or register it first.",
        empty="No instrument is registered yet.",
        filters=InstrumentSearch,
        actions=[("Register an instrument", reverse("equipment:new_instrument"))],
    )


@allow(TECHNICIAN)
def new(request: SignedIn, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    action = partial(sessions.open_session, actor=request.user, instrument=instrument)
    return form_page(
        request,
        StartForm,
        action,
        title=f"Calibrate {instrument}",
        submit="Open the calibration",
        done="Opened.",
        back=instrument.get_absolute_url(),
        instrument=instrument,
    )


@allow(METROLOGY)
def session(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(selectors.sessions(), pk=pk)
    # A form sent from a page that was left open still gets its text back, with the refusal.
    if request.method != "POST" and (found.state not in EDITABLE or not request.user.is_technician):
        return _review(request, found)
    form = SetUpForm(request.POST or None, user=request.user, instance=found)
    if saved := run_form(form, partial(sessions.update_session, actor=request.user, session=found)):
        messages.success(request, "The set-up is saved.")
        goes_on = "onward" in request.POST and saved.state == State.DRAFT
        return redirect(readings_address(found) if goes_on else found)
    record = assembly.build_record(found)
    points, asked = record["points"], request.GET.get("readings", "")[:3]
    across = int(asked) if asked.isdecimal() else 1
    # What only says that a reading is still to come is counted, and not listed.
    objections = [objection for objection in record["objections"] if objection["code"] != "readings"]
    codes = {objection["code"] for objection in objections}
    notation = Laboratory.current().notation
    context = {
        "session": found,
        "form": form,
        "record": record,
        "objections": sheet.shared_objections(objections),
        "set_up_first": bool(form.errors or codes & {"set-up", "no-standard", "no-points", "dates"}),
        "onward": not any(point["readings"] for point in points),
        "tables": sheet.tables(found, points, across, optional="optional" in request.GET),
        "optional": sheet.optional_readings(found),
        "most_across": sheet.MOST_ACROSS,
        "takes_a_sweep": any(
            field.from_sweep for kind in selectors.procedure_of(found).measurements for field in kind.fields
        ),
        "state": [row_state(point, notation) for point in points],
    }
    return render(request, "bench/session.html", context)


def _review(request: SignedIn, found: Session) -> HttpResponse:
    record, submission = assembly.record_of(found), assembly.submission_of(found)
    page = page_of(request, record["points"], attention.POINTS_ON_A_PAGE)
    notation = Laboratory.current().notation
    outdated, objections = False, record["objections"] if found.state in EDITABLE else []
    if found.state == State.SUBMITTED and submission:
        present = assembly.build_record(found)
        outdated, objections = digest_of(present) != submission.digest, present["objections"]
    context = {
        "session": found,
        "record": record,
        "submission": submission,
        "outdated": outdated,
        "page": page,
        "objections": sheet.shared_objections(objections),
        "details": list(zip(page.rows, presentation.details(found, page.rows), strict=True)),
        "overview": [(sheet.Row(point, []), figures_of(point, notation)) for point in record["points"]],
        "topics": attention.topics_of(record, notation, attention.last_calibration(found)),
        "notation": notation,
        "plots": presentation.sweeps(record),
        "own_work": review.is_barred(request.user, found),
    }
    return render(request, "bench/review.html", context)


@allow(TECHNICIAN)
def further_terms(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Session, pk=pk)
    return form_page(
        request,
        FurtherTermsForm,
        partial(sessions.update_session, actor=request.user, session=found),
        title=f"Further terms for {found.instrument}",
        intro=FURTHER_TERMS.purpose,
        back=found.get_absolute_url(),
        instance=found,
    )


@allow(METROLOGY)
@require_POST
def step(request: SignedIn, pk: int, name: str) -> HttpResponse:
    service, done = AT_ONCE[name]
    found = service(actor=request.user, session=get_object_or_404(Session, pk=pk))
    messages.success(request, done)
    return redirect(found)


@allow(METROLOGY)
def step_with_reason(request: SignedIn, pk: int, name: str) -> HttpResponse:
    found, (service, title) = get_object_or_404(Session, pk=pk), WITH_REASON[name]
    action = partial(service, actor=request.user, session=found)
    return form_page(
        request,
        ReasonForm,
        action,
        title=title,
        intro=str(found.instrument),
        submit=title,
        back=found.get_absolute_url(),
        done="Done.",
    )


@allow(MANAGER)
def accept(request: SignedIn, pk: int) -> HttpResponse:
    found, key, message = (
        get_object_or_404(Session, pk=pk),
        request.GET.get("key", ""),
        request.GET.get("message", ""),
    )
    for objection in assembly.build_record(found)["objections"]:
        if objection["key"] == key:
            message = objection["message"]
    action = partial(review.accept_departure, actor=request.user, session=found, key=key, message=message)
    return form_page(
        request,
        ReasonForm,
        action,
        title="Accept a departure",
        intro=f"{message} The certificate will state this, with your reason.",
        submit="Accept",
        back=found.get_absolute_url(),
    )


@allow(METROLOGY)
def attachment(request: SignedIn, pk: int) -> HttpResponse:
    return download_stored(get_object_or_404(Attachment, pk=pk).file)


@allow(METROLOGY)
def figures(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(Session, pk=pk)
    lacking = list(missing_in(assembly.build_record(found)))
    mine = [figure for figure in lacking if request.user.is_manager or not figure.instrument.is_standard]
    form = MissingForm(request.POST if request.method == "POST" else None, user=request.user, missing=mine)
    if run_form(form, partial(form.add, request.user)):
        return redirect(found)
    intro = "Take them from the data sheets. They go into the register, for later calibrations too."
    if len(mine) < len(lacking):
        intro += " A quality manager has to fill in those of the standards."
    page = {"title": "Figures that the register lacks", "intro": intro, "form": form, "submit": "Save"}
    return render(request, "common/form.html", {**page, "back": found.get_absolute_url()})
