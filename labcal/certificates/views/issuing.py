from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.calibrations.assembly import submission_of
from labcal.calibrations.models import Session, State
from labcal.certificates import forms, papers, services, snapshots
from labcal.common.access import MANAGER, METROLOGY, allow
from labcal.common.forms import form_page, run_form
from labcal.common.lists import chosen_ids


@allow(MANAGER)
def approve(request: SignedIn, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    if request.method == "GET" and (session.state != State.SUBMITTED or "digest" not in request.GET):
        return redirect(session)  # by the back button or a bookmark
    action = partial(
        services.approve_and_issue, actor=request.user, session=session, site=request.build_absolute_uri("/")
    )
    return form_page(
        request,
        forms.ApprovalForm,
        action,
        title=f"Approve the calibration of {session.instrument}",
        intro=f"Your password signs the certificate with the meaning “{snapshots.MEANING}”.",
        submit="Approve and issue",
        done="The certificate is issued.",
        back=session.get_absolute_url(),
        initial={"digest": request.GET.get("digest")},
    )


@allow(MANAGER)
@require_POST
def batch(request: SignedIn) -> HttpResponse:
    """Shows the ticked calibrations' results, and then takes one password for them all."""
    signing_now = "digests" in request.POST
    form = forms.BatchForm(request.POST if signing_now else None, user=request.user)
    action = partial(services.approve_batch, actor=request.user, site=request.build_absolute_uri("/"))
    if job := run_form(form, action):
        return redirect(job)
    ids = form.cleaned_data.get("digests", ()) if signing_now else chosen_ids(request)
    waiting = Session.objects.filter(pk__in=ids, state=State.SUBMITTED).order_by("id")
    if not (submissions := [one for session in waiting if (one := submission_of(session))]):
        messages.error(request, "Tick the calibrations to approve.")
        return redirect("bench:queue")
    form.initial["digests"] = {one.session_id: one.digest for one in submissions}
    page = {"form": form, "submissions": submissions, "meaning": snapshots.MEANING}
    return render(request, "certificates/batch.html", page)


@allow(METROLOGY)
def preview(request: SignedIn, pk: int) -> HttpResponse:
    return papers.draft(get_object_or_404(Session, pk=pk))


@allow(METROLOGY)
def protocol(request: SignedIn, pk: int) -> HttpResponse:
    return papers.protocol(get_object_or_404(Session, pk=pk))
