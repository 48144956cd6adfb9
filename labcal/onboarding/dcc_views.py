"""A standard's certificate from a DCC, after a preview."""

from datetime import date
from uuid import UUID

from django.contrib import messages
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render

from labcal.accounts.http import SignedIn
from labcal.common import uploads
from labcal.common.access import MANAGER, allow
from labcal.common.errors import Refused
from labcal.common.forms import run_form
from labcal.equipment.models import CertifiedValue, StandardCertificate
from labcal.equipment.selectors import standards
from labcal.equipment.value_table import value_table
from labcal.importers.dcc import read_dcc
from labcal.onboarding import digital
from labcal.onboarding.dcc_forms import PreviewForm
from labcal.onboarding.dcc_quantities import groups_of


@allow(MANAGER)
def dcc(request: SignedIn, pk: int) -> HttpResponse:
    standard = get_object_or_404(standards(), pk=pk)
    return uploads.upload_page(
        request,
        "onboarding:values",
        pk,
        title="Add a certificate from a DCC",
        intro=f"A digital calibration certificate (DCC) for {standard}: its XML file, or a PDF that carries it.",
        back=standard.get_absolute_url(),
    )


def _at_their_fields(understood: digital.Understanding, form: PreviewForm) -> Refused:
    errors: dict[str, str] = {}
    for group, refusal in understood.questions:
        name = f"{refusal.field}_{understood.groups.index(group)}" if group else ""
        if name not in form.fields:
            name = ""
        errors[name] = f"{errors.get(name, '')} {refusal.message}".strip()
    return Refused(errors)


@allow(MANAGER)
def values(request: SignedIn, pk: int, key: UUID) -> HttpResponse:
    standard = get_object_or_404(standards(), pk=pk)
    held = uploads.fetch(request.user, key)
    content = bytes(held.content)
    issued = read_dcc(content)
    posted = request.POST if request.method == "POST" else None
    form = PreviewForm(posted, user=request.user, groups=groups_of(issued))
    understood = form.understand(issued, standard)

    def add(
        valid_until: date | None, temperature: str, meets_specification: bool, **answers: object
    ) -> StandardCertificate | None:
        if understood.questions:
            raise _at_their_fields(understood, form)
        if "preview" in request.POST:
            return None
        with transaction.atomic():
            uploads.take(held)
            return digital.add_from_dcc(
                actor=request.user,
                standard=standard,
                file=(held.name, content),
                understood=understood,
                valid_until=valid_until,
                temperature=temperature,
                meets_specification=meets_specification,
            )

    if certificate := run_form(form, add):
        messages.success(request, "Saved.")
        return redirect(certificate)
    page = {
        "title": f"Certificate {issued.number} of {issued.issuer}",
        "intro": f"For {standard}. Nothing is saved until you say so.",
        "form": form,
        "standard": standard,
        "understood": understood,
        "table": value_table([CertifiedValue(**value) for value in understood.values]),
    }
    return render(request, "onboarding/values.html", page)
