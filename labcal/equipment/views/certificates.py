from functools import partial
from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from labcal.accounts.http import SignedIn
from labcal.common.access import MANAGER, STAFF, allow
from labcal.common.downloads import download_stored
from labcal.common.errors import Refused
from labcal.common.forms import ReasonForm, form_page
from labcal.equipment import forms, selectors, services
from labcal.equipment.models import StandardCertificate

POINT = ("unit", "nominal", "frequency", "frequency_to", "range", "states", "function", "k")


@allow(MANAGER)
def add_certificate(request: SignedIn, pk: int) -> HttpResponse:
    """Offers the points of the last certificate, since a standard is calibrated at the same ones again."""
    standard = get_object_or_404(selectors.standards(), pk=pk)
    last = standard.standard_certificates.last()
    points = list(last.values.values(*POINT)) if last else []
    # A row that is left as it was offered is skipped.
    options = {"user": request.user, "empty_permitted": True}
    rows = forms.ValueRows(request.POST or None, initial=points or [{}], form_kwargs=options)

    def add(**fields: Any) -> StandardCertificate:
        if not rows.is_valid():
            raise Refused("Please correct the marked values.")
        values = [row for row in rows.cleaned_data if row]
        return services.add_certificate(actor=request.user, standard=standard, values=values, **fields)

    return form_page(
        request,
        forms.CertificateForm,
        add,
        title="Add a certificate",
        intro=str(standard),
        back=standard.get_absolute_url(),
        template="equipment/certificate_form.html",
        context={"rows": rows},
        initial={"issuer": last.issuer if last and not last.issued_here else ""},
    )


@allow(MANAGER)
def attach_scan(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(StandardCertificate, pk=pk)
    action = partial(services.attach_scan, actor=request.user, certificate=found)
    return form_page(
        request,
        forms.ScanForm,
        action,
        title=f"Add the file of certificate {found}",
        back=found.get_absolute_url(),
    )


@allow(MANAGER)
def withdraw_certificate(request: SignedIn, pk: int) -> HttpResponse:
    found = get_object_or_404(StandardCertificate, pk=pk, issued_here=False)
    action = partial(services.withdraw_certificate, actor=request.user, certificate=found)
    return form_page(
        request,
        ReasonForm,
        action,
        title=f"Withdraw certificate {found}",
        submit="Withdraw",
        back=found.get_absolute_url(),
    )


@allow(STAFF)
def scan(request: SignedIn, pk: int) -> HttpResponse:
    return download_stored(get_object_or_404(StandardCertificate, pk=pk).file)
