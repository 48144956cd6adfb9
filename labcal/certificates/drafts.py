"""The draft of a certificate, which is made afresh each time."""

from django.http import HttpResponse

from labcal.accounts.models import Laboratory
from labcal.calibrations.assembly import record_of
from labcal.calibrations.models import Session
from labcal.certificates import pdf, snapshots
from labcal.common.downloads import download


def draft(session: Session) -> HttpResponse:
    document = pdf.certificate(
        snapshots.draft(record_of(session), Laboratory.current(), snapshots.replaced_by(session))
    )
    return download(document, f"draft-{session.pk}.pdf")
