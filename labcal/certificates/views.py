import hashlib
import io
import zipfile
from functools import partial
from itertools import product

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt

from labcal.accounts.http import SignedIn
from labcal.accounts.models import Laboratory
from labcal.calibrations.assembly import record_of
from labcal.calibrations.models import Session, State
from labcal.certificates import columns, files, forms, pdf, services, signing, snapshots
from labcal.certificates.filters import CertificateFilter
from labcal.certificates.models import Certificate, Status
from labcal.certificates.selectors import certificates_for
from labcal.common.access import ADMIN, CUSTOMER, MANAGER, METROLOGY, STAFF, allow, public
from labcal.common.downloads import download, safe_name
from labcal.common.errors import Refused
from labcal.common.forms import ReasonForm, form_page
from labcal.common.lists import list_page

MOST_IN_A_ZIP = 500


def _own(request: SignedIn, pk: int) -> Certificate:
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
        actions=[("Download these as a ZIP", f"{reverse('certificates:archive')}?{request.GET.urlencode()}")],
    )


@allow(STAFF, CUSTOMER)
def detail(request: SignedIn, pk: int) -> HttpResponse:
    found = _own(request, pk)
    return render(
        request,
        "certificates/detail.html",
        {"title": f"Certificate {found}", "certificate": found, "data": snapshots.load(found)},
    )


def issued_file(certificate: Certificate, kind: str) -> HttpResponse:
    return download(files.content_of(certificate, kind), f"{certificate.number}.{kind}")


@allow(STAFF, CUSTOMER)
def as_pdf(request: SignedIn, pk: int) -> HttpResponse:
    return issued_file(_own(request, pk), "pdf")


@allow(STAFF, CUSTOMER)
def as_dcc(request: SignedIn, pk: int) -> HttpResponse:
    return issued_file(_own(request, pk), "xml")


@allow(STAFF)
def label(request: SignedIn, pk: int) -> HttpResponse:
    if not (found := _own(request, pk)).has_label:
        raise Refused(
            "There is no label for an item that failed, or for a certificate that is no longer valid."
        )
    return download(pdf.label(snapshots.load(found)), f"{found}-label.pdf")


@allow(MANAGER)
def approve(request: SignedIn, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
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


@allow(METROLOGY)
def preview(request: SignedIn, pk: int) -> HttpResponse:
    record = record_of(get_object_or_404(Session, pk=pk))
    return download(pdf.certificate(snapshots.draft(record, Laboratory.current())), f"draft-{pk}.pdf")


@allow(METROLOGY)
def protocol(request: SignedIn, pk: int) -> HttpResponse:
    session = get_object_or_404(Session, pk=pk)
    record = record_of(session)
    reasons = [session.state_reason] if session.state == State.REJECTED else []
    reasons += [one["message"] for one in record["objections"] if one["code"] == "check"]
    for point in record["points"] if "fail" in record["verdict"] else ():
        if "fail" in (result := point["result"] or {}).get("conformity", {}).get("verdict", ""):
            reasons.append(
                f"{point['label']}: {result['statement']} is not accepted under the decision rule."
            )
    document = pdf.protocol(
        snapshots.draft(record, Laboratory.current()), state=session.state_label, reasons=reasons
    )
    return download(document, f"protocol-{pk}.pdf")


@allow(MANAGER)
def amend(request: SignedIn, pk: int) -> HttpResponse:
    action = partial(services.amend, actor=request.user, certificate=(found := _own(request, pk)))
    intro = "A technician corrects a copy and submits it. The new certificate prints this reason."
    return form_page(
        request, ReasonForm, action, title=f"Amend {found}", intro=intro, submit="Open the amendment"
    )


@allow(MANAGER)
def withdraw(request: SignedIn, pk: int) -> HttpResponse:
    action = partial(services.withdraw, actor=request.user, certificate=(found := _own(request, pk)))
    return form_page(
        request,
        ReasonForm,
        action,
        title=f"Withdraw {found}",
        intro="This cannot be undone.",
        submit="Withdraw",
    )


@allow(ADMIN)
def signing_key(request: SignedIn) -> HttpResponse:
    key = signing.current_key()
    intro = f"Certificates are sealed by {key}." + (
        " It is self-signed: readers cannot tell who holds it." if key.self_signed else ""
    )
    action = partial(signing.install_key, actor=request.user)
    return form_page(
        request,
        forms.KeyForm,
        action,
        title="Signing key",
        intro=intro,
        submit="Use this key",
        then=request.path,
    )


@public
@csrf_exempt  # it changes nothing
def public_check(request: HttpRequest, token: str) -> HttpResponse:
    found = get_object_or_404(Certificate, public_token=token)
    page = {
        "title": f"Certificate {found}",
        "certificate": found,
        "issuer": snapshots.load(found)["laboratory"]["name"],
    }
    if upload := request.FILES.get("file"):
        page["checked"], page["same"] = (
            True,
            found.files.filter(sha256=hashlib.sha256(upload.read()).hexdigest()).exists(),
        )
    return render(request, "certificates/public.html", page)


@allow(STAFF, CUSTOMER)
def archive(request: SignedIn) -> HttpResponse:
    """The files of the certificates that the list's filters select."""
    chosen = list(CertificateFilter(request.GET, certificates_for(request.user)).qs[: MOST_IN_A_ZIP + 1])
    if len(chosen) > MOST_IN_A_ZIP:
        raise Refused(f"A ZIP holds up to {MOST_IN_A_ZIP} certificates. Narrow the list with its filters.")
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as packed:
        for one, kind in product(chosen, ("pdf", "xml")):
            folder = "" if one.status == Status.VALID else f"{one.status}/"
            packed.writestr(folder + safe_name(f"{one}.{kind}"), files.content_of(one, kind))
    return download(content.getvalue(), "certificates.zip")
