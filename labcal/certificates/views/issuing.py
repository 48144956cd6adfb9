from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.calibrations import attention
from labcal.calibrations.assembly import submission_of
from labcal.calibrations.models import Session, State
from labcal.calibrations.upgrade import upgraded
from labcal.certificates import drafts, forms, protocols, readiness, services, snapshots
from labcal.common.access import MANAGER, METROLOGY, allow
from labcal.common.forms import form_page, run_form
from labcal.common.lists import chosen_ids


@allow(MANAGER)
def approve(request: SignedIn, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    if request.method == "GET" and (session.state != State.SUBMITTED or "digest" not in request.GET):
        return redirect(session)  # by the back button or a bookmark
    site = request.build_absolute_uri("/")
    action = partial(services.approve_and_issue, actor=request.user, session=session, site=site)
    return form_page(
        request,
        forms.ApprovalForm,
        action,
        title=f"Approve the calibration of {session.instrument}",
        intro=f"Your password signs the certificate with the meaning “{snapshots.MEANING}”.",
        submit="Approve and issue",
        done="The certificate is issued.",
        back=session.get_absolute_url(),
        template="certificates/approve.html",
        context={"warnings": readiness.approval_warnings(site)},
        initial={"digest": request.GET.get("digest")},
    )


@allow(MANAGER)
@require_POST
def batch(request: SignedIn) -> HttpResponse:
    """Shows the ticked calibrations' results, and then takes one password for them all."""
    signing_now = "digests" in request.POST
    form = forms.BatchForm(request.POST if signing_now else None, user=request.user)
    site = request.build_absolute_uri("/")
    action = partial(services.approve_batch, actor=request.user, site=site)
    if job := run_form(form, action):
        return redirect(job)
    ids = form.cleaned_data.get("digests", ()) if signing_now else chosen_ids(request)
    waiting = Session.objects.filter(pk__in=ids, state=State.SUBMITTED).order_by("id")
    submissions = [submission for submission in map(submission_of, waiting) if submission]
    if not submissions:
        messages.error(request, "Tick the calibrations to approve.")
        return redirect("bench:queue")
    form.initial["digests"] = {submission.session_id: submission.digest for submission in submissions}
    notation = Laboratory.current().notation
    records = [upgraded(submission.record) for submission in submissions]
    page = {
        "form": form,
        "reviews": [(record, attention.topics_of(record, notation)) for record in records],
        "meaning": snapshots.MEANING,
        "warnings": readiness.approval_warnings(site),
    }
    return render(request, "certificates/batch.html", page)


@allow(METROLOGY)
def preview(request: SignedIn, pk: int) -> HttpResponse:
    return drafts.draft(get_object_or_404(Session, pk=pk))


@allow(METROLOGY)
def protocol(request: SignedIn, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    if protocols.is_long(session):
        return redirect(protocols.start_protocol(actor=request.user, session=session))
    return protocols.protocol(session)
