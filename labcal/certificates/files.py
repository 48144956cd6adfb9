"""An issued certificate's files: rendered from its snapshot once, by whoever needs them first."""

import hashlib
import io
import zipfile
from collections.abc import Sequence
from contextlib import suppress

from django.db import IntegrityError, transaction
from django.http import HttpResponse

from labcal.accounts.models import Laboratory, User
from labcal.audit import services as audit
from labcal.audit.models import Entry, key_of
from labcal.certificates import dcc, pdf, signing, snapshots
from labcal.certificates.models import Certificate, IssuedFile, Status
from labcal.certificates.selectors import certificates_for
from labcal.certificates.time_stamps import NoTimeStamp
from labcal.certificates.wording import wording_in
from labcal.common.downloads import download, safe_name
from labcal.common.errors import Refused
from labcal.jobs import services as jobs
from labcal.jobs.models import Job, State

KINDS = ("pdf", "xml")
SEALED = "sealed its files"
MOST_IN_A_ZIP = 500


def _render(certificate: Certificate) -> None:
    if certificate.files.exists():
        return
    was_sealed = Entry.objects.filter(record=key_of(certificate), action=SEALED).exists()
    if was_sealed:
        if certificate.files.exists():  # another process made them just now
            return
        raise Refused(f"The issued files of {certificate} are missing. Restore them from a backup.")
    data = snapshots.load(certificate)
    key = signing.current_key()
    if data["format"] < snapshots.FORMAT:  # its wording lacks the phrases of today's certificate
        wording = data["wording"]
        wording["phrases"] = {**wording_in(wording["language"]).phrases, **wording["phrases"]}
    xml = dcc.write(data)
    sealed = signing.seal(
        pdf.certificate(data, xml=xml, self_signed=key.self_signed),
        key,
        reason=f"{data['meaning']} by {data['approved_by']}",
        authority=Laboratory.current().time_stamp_url,
    )
    contents = {"pdf": sealed.document, "xml": xml}
    hashes = {kind: hashlib.sha256(content).hexdigest() for kind, content in contents.items()}
    with suppress(IntegrityError), transaction.atomic():  # if two processes race, the first one's files stay
        for kind, content in contents.items():
            IssuedFile.objects.create(
                certificate=certificate, kind=kind, content=content, sha256=hashes[kind]
            )
        audit.log(actor=None, record=certificate, action=SEALED, after=hashes, reason=sealed.level)


def rendering_title(certificate: Certificate) -> str:
    return f"The files of certificate {certificate}"


def unfinished_rendering(certificate: Certificate) -> Job | None:
    if certificate.files.exists():
        return None
    unfinished = Job.objects.filter(state__in=[State.WAITING, State.RUNNING, State.FAILED])
    return unfinished.filter(title=rendering_title(certificate)).first()


def render_files(job: Job, certificate_id: int) -> None:
    _render(Certificate.objects.get(pk=certificate_id))


def content_of(certificate: Certificate, kind: str) -> bytes:
    try:
        _render(certificate)
    except NoTimeStamp as refusal:
        raise Refused(
            f"Certificate {certificate} is issued, and its files wait for a time stamp from an authority that does"
            " not answer. Please try again later."
        ) from refusal
    return bytes(certificate.files.get(kind=kind).content)


def name_of(certificate: Certificate, kind: str) -> str:
    """A file cannot change, so its name says if the certificate is superseded or withdrawn."""
    status = "" if certificate.status == Status.VALID else f"-{certificate.status}"
    return safe_name(f"{certificate.number}{status}.{kind}")


def download_of(certificate: Certificate, kind: str) -> HttpResponse:
    return download(content_of(certificate, kind), name_of(certificate, kind))


def pack(job: Job, ids: list[int]) -> None:
    assert job.owner
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as packed:
        for certificate in jobs.tracked(job, list(certificates_for(job.owner).filter(pk__in=ids))):
            try:
                for kind in KINDS:
                    packed.writestr(name_of(certificate, kind), content_of(certificate, kind))
            except Refused as refusal:  # one that cannot be made now does not keep back the others
                text = f"Certificate {certificate} is not in the ZIP. {refusal}"
                packed.writestr(name_of(certificate, "missing.txt"), text)
                job.notes.append({"text": text, "tone": "warn", "address": certificate.get_absolute_url()})
    job.file = content.getvalue()
    job.file_name = "certificates.zip"


def start_archive(*, actor: User, certificates: Sequence[int]) -> Job:
    if len(certificates) > MOST_IN_A_ZIP:
        raise Refused(
            f"A ZIP holds up to {MOST_IN_A_ZIP} certificates. Narrow the list with its filters.",
            "certificates",
        )
    ids = list(certificates_for(actor).filter(pk__in=certificates).values_list("pk", flat=True))
    if not ids:
        raise Refused("Choose at least one certificate.", "certificates")
    return jobs.start(pack, title="A ZIP of certificates", owner=actor, ids=ids)
