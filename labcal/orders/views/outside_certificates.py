from datetime import date
from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from labcal.accounts.http import SignedIn
from labcal.common.access import CUSTOMER, METROLOGY, STAFF, allow
from labcal.common.downloads import download_stored
from labcal.common.forms import ReasonForm, form_page
from labcal.common.uploads import CarriedFile
from labcal.equipment.models import Instrument
from labcal.orders import selectors
from labcal.orders.forms import OutsideCertificateForm
from labcal.orders.models import ItemState, OutsideCertificate
from labcal.orders.services import outside_certificates


@allow(METROLOGY)
def attach(request: SignedIn, pk: int) -> HttpResponse:
    instrument = get_object_or_404(Instrument, pk=pk)
    item = selectors.open_item_of(instrument)
    carried = CarriedFile(request, "file")

    def attached(
        *, issuer: str, number: str, calibrated_on: date, due_on: date | None, failed: bool, file: object
    ) -> OutsideCertificate:
        certificate = outside_certificates.attach_certificate(
            actor=request.user,
            instrument=instrument,
            file=carried.file(),  # this post's, or that of an earlier one that was refused
            issuer=issuer,
            number=number,
            calibrated_on=calibrated_on,
            due_on=due_on,
            failed=failed,
        )
        carried.release()
        if item and item.state == ItemState.SUBCONTRACTED and certificate.item is None:
            messages.warning(
                request,
                f"{item.number} stays at the subcontractor, since this certificate is from before it was sent"
                f" there on {item.subcontracted_on}.",
            )
        return certificate

    return form_page(
        request,
        OutsideCertificateForm,
        attached,
        title=f"Attach a certificate from elsewhere to {instrument}",
        intro=(
            "A subcontractor's, or one from before labcal. If it is the latest, it sets the due date. The"
            " customer sees it, marked as not issued here."
        ),
        submit="Attach",
        done="Attached.",
        back=instrument.get_absolute_url(),
        template="orders/attach.html",
        context={"carried": carried},
        initial={"issuer": item.subcontractor if item else ""},
    )


@allow(STAFF, CUSTOMER)
def file(request: SignedIn, pk: int) -> HttpResponse:
    return download_stored(get_object_or_404(selectors.outside_certificates_for(request.user), pk=pk).file)


@allow(METROLOGY)
def withdraw(request: SignedIn, pk: int) -> HttpResponse:
    certificate = get_object_or_404(OutsideCertificate, pk=pk)
    return form_page(
        request,
        ReasonForm,
        partial(outside_certificates.withdraw_certificate, actor=request.user, certificate=certificate),
        title=f"Withdraw certificate {certificate}",
        intro="The customer no longer sees it, and it no longer sets the due date.",
        submit="Withdraw",
        done="Withdrawn.",
        back=certificate.get_absolute_url(),
    )
