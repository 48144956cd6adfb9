import hashlib
import json
from collections.abc import Mapping
from datetime import date

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone

from labcal.accounts import controls
from labcal.accounts.credentials import confirm_code, confirm_password
from labcal.accounts.models import Customer, Laboratory, User
from labcal.accounts.validators import format_number
from labcal.audit import services as audit
from labcal.calibrations.addressee import marks_of, named_in
from labcal.calibrations.models import Session, Submission
from labcal.calibrations.record import Record
from labcal.calibrations.services import review, sessions
from labcal.certificates import snapshots
from labcal.certificates.files import render_files, rendering_title
from labcal.certificates.models import Certificate, Counter, Snapshot, StandardUse, Status
from labcal.certificates.own_coefficients import withdraw_coefficients
from labcal.certificates.own_standards import enter_in_register
from labcal.certificates.readiness import require_printable
from labcal.certificates.snapshot_data import SnapshotData
from labcal.common.access import MANAGER, require
from labcal.common.errors import Refused
from labcal.equipment import services as equipment
from labcal.jobs import services as jobs
from labcal.jobs.models import Job, Note

MOST_IN_A_BATCH = 100
UNDER_WEAKENED = "approved under a weakened control"


def _confirm_code(actor: User, code: str) -> None:
    if Laboratory.current().approvers_need_totp:
        confirm_code(actor, code)


def _issued_from(session: Session, digest: str) -> Certificate | None:
    return Certificate.objects.filter(session=session, session__submissions__digest=digest).first()


def approve_and_issue(
    *, actor: User, session: Session, digest: str, password: str, code: str = "", site: str = ""
) -> Certificate:
    """`digest` names the record that the approver read. Approving it twice gives the same certificate."""
    require(actor, MANAGER)
    confirm_password(actor, password)
    if not _issued_from(session, digest):  # a second click brings a code that the first has used up
        _confirm_code(actor, code)
    return issue_approved(actor, session, digest, site)


def approve_batch(
    *, actor: User, digests: Mapping[int, str], password: str, code: str = "", site: str = ""
) -> Job:
    """One signature for several calibrations, by id. One that is refused does not hold up the others."""
    require(actor, MANAGER)
    confirm_password(actor, password)
    _confirm_code(actor, code)
    if not 0 < len(digests) <= MOST_IN_A_BATCH:
        raise Refused(f"A batch holds 1 to {MOST_IN_A_BATCH} calibrations.")
    return jobs.start(
        issue_batch, title="Issue certificates", owner=actor, digests=sorted(digests.items()), site=site
    )


def _issue_with_note(actor: User, session: Session, digest: str, site: str) -> Note:
    try:
        certificate = issue_approved(actor, session, digest, site)
    except (Refused, PermissionDenied) as refusal:
        text = f"{session.instrument} was not issued. {refusal}"
        return {"text": text, "tone": "bad", "address": session.get_absolute_url()}
    text = f"{session.instrument}: certificate {certificate}"
    return {"text": text, "tone": "good", "address": certificate.get_absolute_url()}


def issue_batch(job: Job, digests: list[tuple[int, str]], site: str) -> None:
    assert job.owner
    sessions_by_id = Session.objects.select_related("instrument").in_bulk(pk for pk, _ in digests)
    with timezone.override(Laboratory.current().time_zone):
        for pk, digest in jobs.tracked(job, digests):
            if session := sessions_by_id.get(pk):
                job.notes.append(_issue_with_note(job.owner, session, digest, site))
            else:
                job.notes.append({"text": f"There is no calibration {pk}.", "tone": "bad", "address": ""})


def issue_approved(actor: User, session: Session, digest: str, site: str) -> Certificate:
    """For callers that have already confirmed the approver's password."""
    if issued := _issued_from(session, digest):
        return issued
    submission = review.check_approval(actor=actor, session=session, digest=digest)
    laboratory = Laboratory.current()
    require_printable(submission, laboratory, actor.name)
    with transaction.atomic():
        counter, _ = Counter.objects.select_for_update().get_or_create(pk=1)
        if issued := _issued_from(session, digest):  # by another request, while this one waited for the lock
            return issued
        counter.last += 1
        counter.save()
        return _issue(actor, submission, laboratory, counter.last, site)


def _issue(
    actor: User, submission: Submission, laboratory: Laboratory, sequence: int, site: str
) -> Certificate:
    session = review.mark_issued(actor=actor, submission=submission)
    record: Record = submission.record
    today = timezone.localdate()
    certificate = Certificate(
        sequence=sequence,
        number=format_number(laboratory.number_format, year=today.year, number=sequence),
        session=session,
        instrument=session.instrument,
        customer_id=record["customer"]["id"] if record["customer"] else None,
        issued_on=today,
        measured_on=session.measured_on,
        due_on=date.fromisoformat(record["due_on"]) if record["due_on"] else None,
        verdict=record["verdict"],
        replaces=snapshots.replaced_by(session),
    )
    if certificate.replaces:
        reason = f"Replaced by {certificate.number}: {session.amendment_reason}"
        _end_validity(actor, certificate.replaces, Status.SUPERSEDED, reason)
    if session.instrument.is_standard:
        enter_in_register(actor, certificate, record, laboratory)
    audit.create(actor=actor, record=certificate, action="issued", reason=snapshots.MEANING)
    own_work = session.workers.filter(pk=actor.pk).exists()
    if weakenings := controls.bearing_on(actor, laboratory, own_work=own_work):
        audit.log(actor=actor, record=certificate, action=UNDER_WEAKENED, reason="\n".join(weakenings))
    _freeze(
        actor, certificate, snapshots.issued(certificate, record, laboratory, approver=actor.name, site=site)
    )
    for used in record["standards"]:
        StandardUse.objects.create(
            certificate=certificate, standard_id=used["id"], standard_certificate_id=used["certificate_id"]
        )
    _follow_due_date(certificate)
    jobs.start(render_files, title=rendering_title(certificate), certificate_id=certificate.pk)
    return certificate


def _freeze(actor: User, certificate: Certificate, data: SnapshotData) -> None:
    text = json.dumps(data, allow_nan=False)
    digest = hashlib.sha256(text.encode()).hexdigest()
    Snapshot.objects.create(certificate=certificate, text=text, sha256=digest)
    audit.log(actor=actor, record=certificate, action=snapshots.FROZEN, after={"snapshot": digest})


def _follow_due_date(certificate: Certificate) -> None:
    if not certificate.instrument.is_standard:
        equipment.follow_owners_certificates(certificate.instrument)


def _end_validity(actor: User, certificate: Certificate, status: str, reason: str) -> Certificate:
    certificate = audit.lock(certificate)
    if certificate.status != Status.VALID:
        raise Refused(f"Certificate {certificate} is already {certificate.status}.")
    if certificate.registered_as:
        equipment.withdraw_certificate(actor=actor, certificate=certificate.registered_as, reason=reason)
    return audit.change(
        actor=actor, record=certificate, changes={"status": status}, action=f"marked {status}", reason=reason
    )


@transaction.atomic
def withdraw(*, actor: User, certificate: Certificate, reason: str) -> Certificate:
    require(actor, MANAGER)
    if not reason.strip():
        raise Refused("Give the reason.", "reason")
    certificate = _end_validity(actor, certificate, Status.WITHDRAWN, reason)
    if certificate.registered_as:
        withdraw_coefficients(actor, certificate)
    _follow_due_date(certificate)
    return certificate


def _rightful_owner(certificate: Certificate, reason: str) -> Customer | None:
    """Who gets the amendment of a certificate that went to the wrong customer."""
    owner = Customer.objects.filter(instruments=certificate.instrument_id).first()
    if owner == certificate.customer:
        raise Refused("First transfer the instrument to its right owner.", "misaddressed")
    first_customers_marks = marks_of(snapshots.load(certificate)["calibration"])
    if words := named_in(reason, first_customers_marks):
        raise Refused(f"The other customer will read this, so it cannot name the first: “{words}”.", "reason")
    return owner


def amend(*, actor: User, certificate: Certificate, reason: str, misaddressed: bool = False) -> Session:
    """A draft that replaces the certificate once it has been through review.

    It is for the same customer. Only one that was `misaddressed` goes to the instrument's present owner.
    """
    if not reason.strip():
        raise Refused("Give the reason.", "reason")
    if certificate.status != Status.VALID:
        raise Refused(f"Certificate {certificate} is {certificate.status}.")
    owner = _rightful_owner(certificate, reason) if misaddressed else None
    return sessions.reopen(actor=actor, session=certificate.session, reason=reason, moved_to=owner)
