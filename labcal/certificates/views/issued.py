from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from labcal.accounts.http import SignedIn
from labcal.certificates import columns, exports, files, labels, services, snapshots
from labcal.certificates.filters import CertificateFilter
from labcal.certificates.forms import AmendmentForm
from labcal.certificates.models import Certificate
from labcal.certificates.selectors import certificates_for
from labcal.common.access import CUSTOMER, MANAGER, STAFF, allow
from labcal.common.forms import ReasonForm, form_page
from labcal.common.lists import chosen_ids, list_page


def _certificate_or_404(request: SignedIn, pk: int) -> Certificate:
    return get_object_or_404(certificates_for(request.user), pk=pk)


@allow(STAFF, CUSTOMER)
def certificates(request: SignedIn) -> HttpResponse:
    empty = "No certificates yet. Each appears here once it has been approved."
    return list_page(
        request,
        certificates_for(request.user),
        columns.OWN_CERTIFICATES if request.user.customer_id else columns.CERTIFICATES,
        title="Certificates",
        empty=empty,
        filters=CertificateFilter,
        for_chosen=("Download the ticked as a ZIP", reverse("certificates:archive")),
        template="certificates/list.html",
    )


@allow(STAFF, CUSTOMER)
def detail(request: SignedIn, pk: int) -> HttpResponse:
    certificate = _certificate_or_404(request, pk)
    return render(
        request,
        "certificates/detail.html",
        {
            "title": f"Certificate {certificate}",
            "certificate": certificate,
            "data": snapshots.load(certificate),
            "job": None if request.user.customer_id else files.unfinished_rendering(certificate),
        },
    )


@allow(STAFF, CUSTOMER)
def as_pdf(request: SignedIn, pk: int) -> HttpResponse:
    return files.download_of(_certificate_or_404(request, pk), "pdf")


@allow(STAFF, CUSTOMER)
def as_dcc(request: SignedIn, pk: int) -> HttpResponse:
    return files.download_of(_certificate_or_404(request, pk), "xml")


@allow(STAFF, CUSTOMER)
def results(request: SignedIn, pk: int, format: str) -> HttpResponse:
    return exports.results_of(_certificate_or_404(request, pk), format)


@allow(STAFF)
def label(request: SignedIn, pk: int) -> HttpResponse:
    return labels.label(_certificate_or_404(request, pk), request.GET.get("size"))


@allow(MANAGER)
def amend(request: SignedIn, pk: int) -> HttpResponse:
    certificate = _certificate_or_404(request, pk)
    action = partial(services.amend, actor=request.user, certificate=certificate)
    intro = (
        "A technician corrects a copy and submits it for review. If a name is wrong, correct it first on the"
        " customer's or the instrument's page. The new certificate prints this reason."
    )
    return form_page(
        request,
        AmendmentForm,
        action,
        title=f"Amend {certificate}",
        intro=intro,
        submit="Open the amendment",
        back=certificate.get_absolute_url(),
        done="The amendment is open.",
    )


@allow(MANAGER)
def withdraw(request: SignedIn, pk: int) -> HttpResponse:
    certificate = _certificate_or_404(request, pk)
    action = partial(services.withdraw, actor=request.user, certificate=certificate)
    return form_page(
        request,
        ReasonForm,
        action,
        title=f"Withdraw {certificate}",
        intro=(
            "The customer and the public check will see it as withdrawn. This cannot be undone. To correct a"
            " certificate, amend it instead."
        ),
        submit="Withdraw",
        back=certificate.get_absolute_url(),
        done="Withdrawn.",
    )


@allow(STAFF, CUSTOMER)
@require_POST
def archive(request: SignedIn) -> HttpResponse:
    """A ZIP of the ticked certificates or, if `all` is posted, of all that the list's filters select."""
    ids = chosen_ids(request)
    if "all" in request.POST:
        selected = CertificateFilter(request.GET, certificates_for(request.user)).qs
        ids = list(selected.values_list("pk", flat=True)[: files.MOST_IN_A_ZIP + 1])
    return redirect(files.start_archive(actor=request.user, certificates=ids))
