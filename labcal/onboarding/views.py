from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse

from labcal.accounts.http import SignedIn
from labcal.common import uploads
from labcal.common.access import MANAGER, allow
from labcal.common.errors import Refused
from labcal.common.forms import UploadForm, form_page, run_form
from labcal.equipment.selectors import standards
from labcal.equipment.services import add_certificate
from labcal.importers.dcc import Quantity, read_dcc
from labcal.onboarding import digital, forms, spreadsheets

LISTS = {
    "customers": "accounts:customers",
    "instruments": "equipment:instruments",
    "standards": "equipment:standards",
}


def _upload(request: SignedIn, preview: str, *arguments: int, **words: Any) -> HttpResponse:
    def hold(file: Any) -> str:
        return reverse(preview, args=[*arguments, uploads.hold(request.user, file).pk])

    return form_page(request, UploadForm, hold, submit="Preview", done="Nothing is imported yet.", **words)


@allow(MANAGER)
def spreadsheet(request: SignedIn) -> HttpResponse:
    intro = (
        "CSV or XLSX, with headings such as Customer, Description, Maker, Type and Serial number. Import"
        " customers first."
    )
    return _upload(request, "onboarding:rows", title="Import a spreadsheet", intro=intro)


@allow(MANAGER)
def rows(request: SignedIn, key: UUID) -> HttpResponse:
    held, keep = uploads.fetch(request.user, key), "import" in request.POST
    form = forms.RowsForm(request.POST or None, user=request.user)
    outcome = run_form(
        form,
        lambda **given: spreadsheets.import_rows(
            actor=request.user, content=bytes(held.content), keep=keep, **given
        ),
    )
    if outcome and keep and not outcome.errors:
        messages.success(request, f"Imported {len(outcome.rows)} rows.")
        return redirect(LISTS[form.cleaned_data["kind"]])
    return render(
        request, "onboarding/rows.html", {"title": f"Import {held.name}", "form": form, "outcome": outcome}
    )


@allow(MANAGER)
def dcc(request: SignedIn, pk: int) -> HttpResponse:
    intro = f"For {get_object_or_404(standards(), pk=pk)}: the XML, or a PDF that carries it."
    return _upload(request, "onboarding:values", pk, title="Add a certificate from a DCC", intro=intro)


@allow(MANAGER)
def values(request: SignedIn, pk: int, key: UUID) -> HttpResponse:
    standard, held = get_object_or_404(standards(), pk=pk), uploads.fetch(request.user, key)
    read = read_dcc(bytes(held.content))
    if read.date is None:
        raise Refused("The file has no date of calibration. Enter this certificate by hand.")

    def add(nominal: Any, states: str, valid_until: Any) -> Any:
        return add_certificate(
            actor=request.user,
            standard=standard,
            number=read.number,
            issuer=read.issuer,
            calibrated_on=read.date,
            valid_until=valid_until,
            scan=(held.name, bytes(held.content)),
            values=digital.values_of(
                read, standard, nominal and Quantity(nominal.value, nominal.unit), states
            ),
        )

    return form_page(
        request,
        forms.DigitalForm,
        add,
        title=f"Certificate {read.number} of {read.issuer}, {read.date}",
        submit="Add to the register",
        then=standard.get_absolute_url(),
        template="onboarding/values.html",
        context={"dcc": read, "standard": standard, "rows": digital.values_of(read, standard)},
    )
