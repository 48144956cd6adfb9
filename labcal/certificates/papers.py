"""The PDFs that are made afresh each time: drafts, protocols and labels."""

from django.http import HttpResponse

from labcal.accounts.models import Laboratory
from labcal.bench.presentation import details
from labcal.calibrations.assembly import record_of
from labcal.calibrations.models import Session, State
from labcal.certificates import pdf, snapshots
from labcal.certificates.models import Certificate
from labcal.common.downloads import download
from labcal.common.errors import Refused


def draft(session: Session) -> HttpResponse:
    return download(
        pdf.certificate(snapshots.draft(record_of(session), Laboratory.current())), f"draft-{session.pk}.pdf"
    )


def protocol(session: Session) -> HttpResponse:
    record = record_of(session)
    reasons = [session.state_reason] if session.state == State.REJECTED else []
    reasons += [one["message"] for one in record["objections"] if one["code"] == "check"]
    for point in record["points"] if "fail" in record["verdict"] else ():
        if "fail" in point["verdict"] and point["result"]:
            statement = point["result"]["statement"]
            reasons.append(f"{point['label']}: {statement} is not accepted under the decision rule.")
        elif "fail" in point["verdict"]:
            reasons.append(f"Functional check failed: {point['label']}.")
    data = snapshots.draft(record, Laboratory.current())
    points = list(zip(record["points"], details(session, record["points"]), strict=True))
    document = pdf.protocol(data, state=session.state_label, reasons=reasons, points=points)
    return download(document, f"protocol-{session.pk}.pdf")


def label(certificate: Certificate) -> HttpResponse:
    if not certificate.has_label:
        raise Refused(
            "There is no label for an item that failed, or for a certificate that is no longer valid."
        )
    return download(pdf.label(snapshots.load(certificate)), f"{certificate}-label.pdf")
