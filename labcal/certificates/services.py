import hashlib
import json
from collections.abc import Iterator
from datetime import date
from functools import partial
from typing import Any

from django.db import transaction
from django.utils import timezone

from labcal.accounts.credentials import code_device, confirm_password
from labcal.accounts.models import Laboratory, User
from labcal.accounts.validators import format_number
from labcal.audit import services as audit
from labcal.calibrations.assembly import as_left, place_of
from labcal.calibrations.models import Session, Stage, Submission
from labcal.calibrations.selectors import procedure_of
from labcal.calibrations.services import review, sessions
from labcal.certificates import snapshots
from labcal.certificates.files import render_files
from labcal.certificates.models import Certificate, Counter, Snapshot, StandardUse, Status
from labcal.common.access import MANAGER, require
from labcal.common.errors import Refused
from labcal.equipment import services as equipment
from procedures.catalog.declaration import POINT_UNIT


def approve_and_issue(
    *, actor: User, session: Session, digest: str, password: str, site: str = ""
) -> Certificate:
    """`digest` names the record that the approver read. Approving it twice gives the same certificate."""
    require(actor, MANAGER)
    confirm_password(actor, password)
    laboratory = Laboratory.current()
    if laboratory.approvers_need_totp and not code_device(actor):
        raise Refused("This laboratory's approvers need two-step sign-in. Turn it on in your profile.")
    if done := Certificate.objects.filter(session=session, session__submissions__digest=digest).first():
        return done
    submission = review.check_approval(actor=actor, session=session, digest=digest)
    with transaction.atomic():
        counter, _ = Counter.objects.select_for_update().get_or_create(pk=1)
        if done := Certificate.objects.filter(session=session).first():
            return done
        counter.last += 1
        counter.save()
        certificate = _issue(actor, submission, laboratory, counter.last, site)
        transaction.on_commit(partial(render_files.enqueue, certificate.pk), robust=True)
    return certificate


def _issue(
    actor: User, submission: Submission, laboratory: Laboratory, sequence: int, site: str
) -> Certificate:
    session, record, today = (
        review.mark_issued(actor=actor, submission=submission),
        submission.record,
        timezone.localdate(),
    )
    certificate = Certificate(
        sequence=sequence,
        number=format_number(laboratory.number_format, year=today.year, number=sequence),
        session=session,
        instrument=session.instrument,
        customer_id=record["customer"] and record["customer"]["id"],
        issued_on=today,
        measured_on=session.measured_on,
        due_on=date.fromisoformat(record["due_on"]) if record["due_on"] else None,
        verdict=record["verdict"],
        replaces=session.amends.certificate if session.amends else None,
    )
    if certificate.replaces:
        _end(
            actor,
            certificate.replaces,
            Status.SUPERSEDED,
            f"Replaced by {certificate.number}: {session.amendment_reason}",
        )
    if session.instrument.is_standard:
        _enter_in_register(actor, certificate, record, laboratory)
    audit.create(actor=actor, record=certificate, action="issued", reason=snapshots.MEANING)
    text = json.dumps(
        snapshots.issued(certificate, record, laboratory, approver=actor.name, site=site), allow_nan=False
    )
    Snapshot.objects.create(
        certificate=certificate, text=text, sha256=hashlib.sha256(text.encode()).hexdigest()
    )
    StandardUse.objects.bulk_create(
        StandardUse(
            certificate=certificate, standard_id=one["id"], standard_certificate_id=one["certificate_id"]
        )
        for one in record["standards"]
    )
    _follow_due_date(certificate)
    return certificate


def _values(session: Session, record: Any) -> Iterator[dict[str, str]]:
    found = {
        place_of(point): point["result"] for point in record["points"] if point["stage"] == Stage.AS_FOUND
    }
    for point in as_left(record["points"]):
        before = found.get(place_of(point)) if point["stage"] == Stage.AS_LEFT else None
        measurement, result = procedure_of(session).measurement(point["measurement"]), point["result"]
        assert result
        yield {
            "function": (
                point["function"]
                if measurement.result_unit == POINT_UNIT
                else f"{point['quantity']} {point['nominal']} {point['unit']}".strip()
            ),
            "nominal": point["nominal"] if measurement.result_unit == POINT_UNIT else "",
            "unit": point["result_unit"],
            "frequency": point["frequency"],
            "range": point["range"],
            "states": (
                "error" if point["nominal"] and measurement.result_unit != POINT_UNIT else measurement.states
            ),
            "value": result["value_text"],
            "as_found": before["value_text"] if before else "",
            "U": result["U_text"],
            "k": result["k_text"],
        }


def _enter_in_register(actor: User, certificate: Certificate, record: Any, laboratory: Laboratory) -> None:
    """Our certificate for our own standard becomes its next one, so uncertainty flows down the chain."""
    standard, day = certificate.instrument, certificate.measured_on
    if record["adjustment"]:
        equipment.record_event(
            actor=actor, instrument=standard, kind="adjusted", on=day, note=record["adjustment"]
        )
    if "fail" in record["verdict"]:
        equipment.record_event(
            actor=actor, instrument=standard, kind="withdrawn", on=day, note=f"Failed in {certificate}."
        )
    certificate.registered_as = equipment.add_certificate(
        actor=actor,
        standard=standard,
        number=certificate.number,
        issuer=laboratory.name,
        calibrated_on=day,
        valid_until=certificate.due_on,
        issued_here=True,
        values=list(_values(certificate.session, record)),
    )


def _follow_due_date(certificate: Certificate) -> None:
    if not certificate.instrument.is_standard:
        latest = (
            certificate.instrument.certificates.filter(status=Status.VALID)
            .order_by("measured_on", "sequence")
            .last()
        )
        equipment.set_due_date(certificate.instrument, latest.due_on if latest else None)


def _end(actor: User, certificate: Certificate, status: str, reason: str) -> Certificate:
    if (certificate := audit.lock(certificate)).status != Status.VALID:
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
    certificate = _end(actor, certificate, Status.WITHDRAWN, reason)
    _follow_due_date(certificate)
    return certificate


def amend(*, actor: User, certificate: Certificate, reason: str) -> Session:
    """A draft that replaces the certificate once it has been through review."""
    if certificate.status != Status.VALID:
        raise Refused(f"Certificate {certificate} is {certificate.status}.")
    return sessions.reopen(actor=actor, session=certificate.session, reason=reason)
