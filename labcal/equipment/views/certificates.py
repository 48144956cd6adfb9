from datetime import date
from functools import partial

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from labcal.accounts.http import SignedIn
from labcal.common.access import MANAGER, STAFF, allow
from labcal.common.downloads import download_stored
from labcal.common.forms import ReasonForm, form_page
from labcal.common.uploads import CarriedFile
from labcal.equipment import doubts, selectors, services
from labcal.equipment.certificate_forms import DoubtForm, InterpolationForm, ScanForm, SpecificationForm
from labcal.equipment.last_certificate import last_issuer, last_points
from labcal.equipment.models import StandardCertificate
from labcal.equipment.value_rows import TypedCertificateForm


@allow(MANAGER)
def add_certificate(request: SignedIn, pk: int) -> HttpResponse:
    standard = get_object_or_404(selectors.standards(), pk=pk)
    carried = CarriedFile(request, "scan")

    def add(
        values: list[dict[str, str]], scan: object, **fields: str | bool | date | None
    ) -> StandardCertificate:
        certificate = services.add_certificate(
            actor=request.user, standard=standard, values=values, scan=carried.file(), **fields
        )
        carried.release()
        return certificate

    return form_page(
        request,
        TypedCertificateForm,
        add,
        title="Add a certificate",
        intro=str(standard),
        back=standard.get_absolute_url(),
        template="equipment/certificate_form.html",
        context={"standard": standard, "scan": carried},
        points=last_points(standard),
        initial={"issuer": last_issuer(standard)},
    )


@allow(MANAGER)
def interpolation(request: SignedIn, pk: int) -> HttpResponse:
    standard = get_object_or_404(selectors.standards(), pk=pk)
    return form_page(
        request,
        InterpolationForm,
        partial(services.update_instrument, actor=request.user, instrument=standard),
        title="Interpolation between certified values",
        intro=str(standard),
        back=standard.get_absolute_url(),
        instance=standard,
    )


@allow(MANAGER)
def attach_scan(request: SignedIn, pk: int) -> HttpResponse:
    certificate = get_object_or_404(StandardCertificate, pk=pk)
    return form_page(
        request,
        ScanForm,
        partial(services.attach_scan, actor=request.user, certificate=certificate),
        title=f"Add the file of certificate {certificate}",
        back=certificate.get_absolute_url(),
    )


@allow(MANAGER)
def state_specification(request: SignedIn, pk: int) -> HttpResponse:
    certificate = get_object_or_404(StandardCertificate, pk=pk)
    if certificate.meets_specification:
        title = "Remove the mark “Meets its specification”"
        effect = "will no longer be used at its data sheet"
    else:
        title = "Mark the standard as meeting its specification"
        effect = "can then be used anywhere in its data sheet, with no correction"
    return form_page(
        request,
        SpecificationForm,
        partial(services.state_specification, actor=request.user, certificate=certificate),
        title=title,
        intro=f"Under certificate {certificate}, {certificate.standard} {effect}.",
        back=certificate.get_absolute_url(),
        initial={"meets_specification": not certificate.meets_specification},
    )


@allow(MANAGER)
def discontinue(request: SignedIn, pk: int) -> HttpResponse:
    certificate = get_object_or_404(StandardCertificate, pk=pk)
    return form_page(
        request,
        ReasonForm,
        partial(services.discontinue_functions, actor=request.user, certificate=certificate),
        title="Functions that are no longer used",
        intro=(
            f"{certificate.standard} will no longer fall due for the functions that rest on certificate"
            f" {certificate}. Once that certificate has run out, calibrations cannot use them. A new"
            " certificate for one of them brings it back."
        ),
        back=certificate.get_absolute_url(),
    )


@allow(MANAGER)
def withdraw_certificate(request: SignedIn, pk: int) -> HttpResponse:
    certificate = get_object_or_404(StandardCertificate, pk=pk, issued_here=False)
    resting = sorted({str(other.standard) for other in doubts.resting_on(certificate)})
    warnings = []
    if resting:
        warnings.append(
            f"This casts doubt on the certificates of your standards that rest on it: {', '.join(resting)}."
        )
    if certificate.standard.characteristics.exists():
        warnings.append(
            "The standard's characteristics stay. Remove any that came from this certificate, such as α."
        )
    return form_page(
        request,
        ReasonForm,
        partial(services.withdraw_certificate, actor=request.user, certificate=certificate),
        title=f"Withdraw certificate {certificate}",
        intro=" ".join(warnings),
        submit="Withdraw",
        back=certificate.get_absolute_url(),
    )


@allow(MANAGER)
def clear_doubt(request: SignedIn, pk: int) -> HttpResponse:
    certificate = get_object_or_404(StandardCertificate, pk=pk)
    cause = certificate.doubted_because_of

    def clear(reason: str, because_of: int | None) -> StandardCertificate:
        judged = services.clear_doubt(
            actor=request.user, certificate=certificate, reason=reason, because_of=because_of
        )
        if judged.doubted_because_of:
            messages.warning(
                request, f"It stays in doubt, because of certificate {judged.doubted_because_of}."
            )
        return judged

    if cause:
        intro = (
            f"It rests on the withdrawn certificate {cause}, for {cause.standard}. Say why it still holds."
        )
    else:
        intro = "It is not in doubt."
    return form_page(
        request,
        DoubtForm,
        clear,
        title=f"Clear the doubt on certificate {certificate}",
        intro=intro,
        submit="Clear the doubt",
        back=certificate.get_absolute_url(),
        initial={"because_of": certificate.doubted_because_of_id},
    )


@allow(STAFF)
def scan(request: SignedIn, pk: int) -> HttpResponse:
    return download_stored(get_object_or_404(StandardCertificate, pk=pk).file)
