from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.bench import columns, sheet
from labcal.bench.adjustment_form import AdjustmentForm
from labcal.bench.filters import QueueFilter, SessionFilter
from labcal.bench.missing import MissingForm, missing_in
from labcal.bench.set_up_forms import FurtherTermsForm, PageSetUpForm
from labcal.bench.steps import AT_ONCE, EFFECTS, WITH_REASON
from labcal.bench.views.grid import row_state
from labcal.bench.views.points import readings_address
from labcal.calibrations import assembly, attention, presentation, selectors
from labcal.calibrations.models import Attachment, Session, State
from labcal.calibrations.notation import figures_of
from labcal.calibrations.record import digest_of
from labcal.calibrations.services import adjusting, review, sessions
from labcal.calibrations.services.editing import EDITABLE
from labcal.common.access import MANAGER, METROLOGY, TECHNICIAN, allow
from labcal.common.downloads import download_stored
from labcal.common.forms import ReasonForm, form_page, run_form
from labcal.common.lists import list_page, page_of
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


@allow(METROLOGY)
def session(request: SignedIn, pk: int) -> HttpResponse:
    calibration = get_object_or_404(selectors.sessions(), pk=pk)
    # A post from a page that was left open goes on to the form, so that its text is shown with the refusal.
    if request.method != "POST" and (calibration.state not in EDITABLE or not request.user.is_technician):
        return _review(request, calibration)
    form = PageSetUpForm(request.POST or None, user=request.user, instance=calibration)
    if saved := run_form(form, partial(sessions.update_session, actor=request.user, session=calibration)):
        messages.success(request, "The set-up is saved.")
        goes_on = "onward" in request.POST and saved.state == State.DRAFT
        return redirect(readings_address(calibration) if goes_on else calibration)
    record = assembly.build_record(calibration)
    points = record["points"]
    asked = request.GET.get("readings", "")[:3]
    across = int(asked) if asked.isdecimal() else 1
    # The grid shows which readings are still to come, so the list of objections leaves them out.
    objections = [objection for objection in record["objections"] if objection["code"] != "readings"]
    codes = {objection["code"] for objection in objections}
    notation = Laboratory.current().notation
    context = {
        "session": calibration,
        "form": form,
        "record": record,
        "objections": sheet.shared_objections(objections),
        "set_up_first": bool(form.errors or codes & {"set-up", "no-standard", "no-points", "dates"}),
        "onward": not any(point["readings"] for point in points),
        "tables": sheet.tables(calibration, points, across, optional="optional" in request.GET),
        "optional": sheet.optional_readings(calibration),
        "most_across": sheet.MOST_ACROSS,
        "takes_a_sweep": any(
            field.from_sweep
            for kind in selectors.procedure_of(calibration).measurements
            for field in kind.fields
        ),
        "state": [row_state(point, notation) for point in points],
    }
    return render(request, "bench/session.html", context)


def _review(request: SignedIn, calibration: Session) -> HttpResponse:
    record = assembly.record_of(calibration)
    submission = assembly.submission_of(calibration)
    page = page_of(request, record["points"], attention.POINTS_ON_A_PAGE)
    notation = Laboratory.current().notation
    outdated = False
    objections = record["objections"] if calibration.state in EDITABLE else []
    if calibration.state == State.SUBMITTED and submission:
        present = assembly.build_record(calibration)
        outdated = digest_of(present) != submission.digest
        objections = present["objections"]
    context = {
        "session": calibration,
        "record": record,
        "submission": submission,
        "outdated": outdated,
        "page": page,
        "objections": sheet.shared_objections(objections),
        "details": list(zip(page.rows, presentation.details(calibration, page.rows), strict=True)),
        "overview": [(sheet.Row(point, []), figures_of(point, notation)) for point in record["points"]],
        "topics": attention.topics_of(record, notation, attention.last_calibration(calibration)),
        "notation": notation,
        "plots": presentation.sweeps(record),
        "own_work": review.is_barred(request.user, calibration),
    }
    return render(request, "bench/review.html", context)


@allow(TECHNICIAN)
def adjust(request: SignedIn, pk: int) -> HttpResponse:
    calibration = get_object_or_404(Session, pk=pk)
    return form_page(
        request,
        AdjustmentForm,
        partial(adjusting.record_adjustment, actor=request.user, session=calibration),
        title=f"Record an adjustment of {calibration.instrument}",
        intro="The readings so far stay on the certificate as found. Take them all before you adjust.",
        submit="Save and measure again",
        done="The points to measure as left are at the end of the grid.",
        back=calibration.get_absolute_url(),
        then=f"{calibration.get_absolute_url()}#first-empty",
        template="bench/adjust.html",
        context={"session": calibration},
        session=calibration,
    )


@allow(TECHNICIAN)
def further_terms(request: SignedIn, pk: int) -> HttpResponse:
    calibration = get_object_or_404(Session, pk=pk)
    return form_page(
        request,
        FurtherTermsForm,
        partial(sessions.update_session, actor=request.user, session=calibration),
        title=f"Further terms for {calibration.instrument}",
        intro=FURTHER_TERMS.purpose,
        back=calibration.get_absolute_url(),
        instance=calibration,
    )


@allow(METROLOGY)
@require_POST
def step(request: SignedIn, pk: int, name: str) -> HttpResponse:
    service, done = AT_ONCE[name]
    calibration = service(actor=request.user, session=get_object_or_404(Session, pk=pk))
    messages.success(request, done)
    return redirect(calibration)


@allow(METROLOGY)
def step_with_reason(request: SignedIn, pk: int, name: str) -> HttpResponse:
    calibration = get_object_or_404(Session, pk=pk)
    service, title = WITH_REASON[name]
    action = partial(service, actor=request.user, session=calibration)
    return form_page(
        request,
        ReasonForm,
        action,
        title=title,
        intro=f"{calibration.instrument}. {EFFECTS[name]}",
        submit=title,
        back=calibration.get_absolute_url(),
    )


@allow(MANAGER)
def accept(request: SignedIn, pk: int) -> HttpResponse:
    calibration = get_object_or_404(Session, pk=pk)
    key = request.GET.get("key", "")
    message = request.GET.get("message", "")
    for objection in assembly.build_record(calibration)["objections"]:
        if objection["key"] == key:
            message = objection["message"]
    action = partial(
        review.accept_departure, actor=request.user, session=calibration, key=key, message=message
    )
    return form_page(
        request,
        ReasonForm,
        action,
        title="Accept a departure",
        intro=f"{message} The certificate will state this, with your reason.",
        submit="Accept",
        back=calibration.get_absolute_url(),
    )


@allow(METROLOGY)
def attachment(request: SignedIn, pk: int) -> HttpResponse:
    return download_stored(get_object_or_404(Attachment, pk=pk).file)


@allow(METROLOGY)
def figures(request: SignedIn, pk: int) -> HttpResponse:
    calibration = get_object_or_404(Session, pk=pk)
    lacking = list(missing_in(assembly.build_record(calibration)))
    if not lacking and request.method != "POST":
        messages.info(request, "The register lacks no figure for this calibration.")
        return redirect(calibration)
    editable = [figure for figure in lacking if request.user.is_manager or not figure.instrument.is_standard]
    form = MissingForm(
        request.POST if request.method == "POST" else None, user=request.user, missing=editable
    )
    if run_form(form, partial(form.add, request.user)):
        return redirect(calibration)
    intro = "Take them from the data sheets. They go into the register, for later calibrations too."
    if len(editable) < len(lacking):
        intro += " A quality manager has to fill in those of the standards."
    page = {"title": "Figures that the register lacks", "intro": intro, "form": form, "submit": "Save"}
    return render(request, "common/form.html", {**page, "back": calibration.get_absolute_url()})
