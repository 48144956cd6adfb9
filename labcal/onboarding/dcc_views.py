"""A standard's certificate from a DCC, after a preview."""

from uuid import UUID

from django.contrib import messages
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
    intro = f"For {get_object_or_404(standards(), pk=pk)}: the XML, or a PDF that carries it."
    return uploads.upload_page(
        request, "onboarding:values", pk, title="Add a certificate from a DCC", intro=intro
    )


def _at_their_fields(understood: digital.Understanding, form: PreviewForm) -> Refused:
    errors = {}
    for group, refusal in understood.questions:
        name = f"{refusal.field}_{understood.groups.index(group)}" if group else ""
        errors[name if name in form.fields else ""] = refusal.message
    return Refused(errors)


@allow(MANAGER)
def values(request: SignedIn, pk: int, key: UUID) -> HttpResponse:
    standard, held = get_object_or_404(standards(), pk=pk), uploads.fetch(request.user, key)
    content = bytes(held.content)
    read = read_dcc(content)
    form = PreviewForm(
        request.POST if request.method == "POST" else None, user=request.user, groups=groups_of(read)
    )
    given = form.given()
    said = {name: given[name] for name in ("nominal", "states", "function") if name in given}
    understood = digital.understand(read, standard, answers=form.answers(), **said)
    form.show(understood.groups)

    def add(**answers: object) -> StandardCertificate | None:
        if understood.questions:
            raise _at_their_fields(understood, form)
        if "preview" in request.POST:
            return None
        about = {name: given[name] for name in ("valid_until", "temperature", "meets_specification")}
        return digital.add_from_dcc(
            actor=request.user, standard=standard, file=(held.name, content), understood=understood, **about
        )

    if certificate := run_form(form, add):
        held.delete()
        messages.success(request, "Saved.")
        return redirect(certificate)
    page = {
        "title": f"Certificate {read.number} of {read.issuer}",
        "intro": f"For {standard}. Nothing is saved until you say so.",
        "form": form,
        "standard": standard,
        "understood": understood,
        "table": value_table([CertifiedValue(**value) for value in understood.values]),
    }
    return render(request, "onboarding/values.html", page)
