"""An issued certificate's files: rendered from its snapshot once, by whoever needs them first."""

import hashlib
import logging
from contextlib import suppress

from django.db import IntegrityError, transaction
from django_tasks import task

from labcal.certificates import dcc, pdf, signing, snapshots
from labcal.certificates.models import Certificate, IssuedFile

logger = logging.getLogger("labcal.certificates")


def _render(certificate: Certificate) -> None:
    if certificate.files.exists():
        return
    data, key = snapshots.load(certificate), signing.current_key()
    xml = dcc.write(data)
    document = pdf.certificate(data, xml=xml, self_signed=key.self_signed)
    contents = {
        "pdf": signing.sign(document, key, reason=f"{data['meaning']} by {data['approved_by']}"),
        "xml": xml,
    }
    with suppress(IntegrityError), transaction.atomic():  # of two at once, the first one's files stay
        for kind, content in contents.items():
            IssuedFile.objects.create(
                certificate=certificate,
                kind=kind,
                content=content,
                sha256=hashlib.sha256(content).hexdigest(),
            )


def content_of(certificate: Certificate, kind: str) -> bytes:
    _render(certificate)
    return bytes(certificate.files.get(kind=kind).content)


@task()
def render_files(certificate_id: int) -> None:
    _render(Certificate.objects.get(pk=certificate_id))


def render_missing() -> None:
    for certificate in Certificate.objects.filter(files=None):
        try:
            _render(certificate)
        except Exception:
            logger.exception("Certificate %s could not be rendered", certificate.number)
