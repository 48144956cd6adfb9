"""The steps between draft and issue."""

from django.db import transaction
from django.template.defaultfilters import pluralize
from django.utils import timezone

from labcal.accounts.models import Laboratory, User
from labcal.audit import services as audit
from labcal.calibrations.assembly import build_record
from labcal.calibrations.models import Departure, Session, State, Submission
from labcal.calibrations.record import FurtherRecord, Objection, PointRecord, Record, digest_of
from labcal.calibrations.services.editing import EDITABLE, lock_in
from labcal.calibrations.services.sessions import follow_conditions
from labcal.common.access import MANAGER, METROLOGY, TECHNICIAN, require
from labcal.common.errors import Refused, Stale
from procedures.calibration.budget import evaluated
from procedures.gum import RequestError
from procedures.gum.result_json import WarningJson

ALL_TRIALS = 10_000_000  # shared by the results, so that a long calibration still submits in seconds
MOST_NAMED = 10  # problems in one refusal


def _move(
    actor: User, session: Session, state: str, action: str, reason: str = "", **changes: object
) -> Session:
    changes.update(state=state, state_reason=reason)
    return audit.change(actor=actor, record=session, changes=changes, action=action, reason=reason)


def _simulate(
    stated: PointRecord | FurtherRecord, trials: int, seed: int, own_warnings: list[WarningJson]
) -> None:
    assert stated["request"] and stated["result"]
    request = {**stated["request"], "monte_carlo": {"trials": trials, "seed": seed, "histogram": True}}
    try:
        result = evaluated(request).to_json()
    except RequestError as error:
        stated["result"]["warnings"].append(
            {"code": "no-monte-carlo", "message": f"No Monte Carlo check: {error.message}"}
        )
    else:
        stated["request"] = request
        stated["result"] = {**result, "warnings": result["warnings"] + own_warnings}


def _add_monte_carlo(record: Record) -> None:
    measured = [point for point in record["points"] if point["request"]]
    results = sum(1 + len(point.get("further_results", ())) for point in measured)
    trials = min(max(ALL_TRIALS // results, 20_000), 1_000_000)
    for point in measured:
        _simulate(point, trials, point["id"], point["warnings"])
        for further in point.get("further_results", ()):
            _simulate(further, trials, point["id"], [])


def _refuse_objections(record: Record) -> None:
    """Names each problem once, however many points have it."""
    alike: dict[str, list[Objection]] = {}
    for objection in record["objections"]:
        alike.setdefault(objection["key"], []).append(objection)
    sentences = []
    for first, *others in list(alike.values())[:MOST_NAMED]:
        sentences.append(first["message"])
        # One about the whole calibration comes first, and already speaks for its points.
        if others and first["point_id"] is not None:
            sentences.append(f"The same holds at {len(others)} more point{pluralize(len(others))}.")
    if len(alike) > MOST_NAMED:
        sentences.append(f"And {len(alike) - MOST_NAMED} more.")
    if sentences:
        raise Refused(" ".join(sentences))


def _freeze(actor: User, session: Session, state: str, action: str) -> Session:
    """Computes outside the lock, and then makes sure that nothing moved."""
    session = Session.objects.get(pk=session.pk)
    record = build_record(session)
    _refuse_objections(record)
    digest = digest_of(record)
    _add_monte_carlo(record)
    with transaction.atomic():
        locked = lock_in(session, state)
        if locked.revision != session.revision:
            raise Stale("The calibration was edited just now. Look at it again.")
        Submission.objects.create(session=locked, record=record, digest=digest, submitted_by=actor)
        if state == State.DRAFT:
            locked.workers.add(actor)
        return _move(actor, locked, State.SUBMITTED, action, submitted_at=timezone.now())


def submit(*, actor: User, session: Session) -> Session:
    require(actor, TECHNICIAN)
    return _freeze(actor, session, State.DRAFT, "submitted")


def refresh_submission(*, actor: User, session: Session) -> Session:
    """After a change in the register or to the customer, puts the new record before the reviewer."""
    require(actor, MANAGER)
    return _freeze(actor, session, State.SUBMITTED, "brought up to date")


def _required(reason: str) -> str:
    if not reason.strip():
        raise Refused("Give the reason.", "reason")
    return reason


@transaction.atomic
def return_to_draft(*, actor: User, session: Session, reason: str) -> Session:
    require(actor, METROLOGY)
    return _move(actor, lock_in(session, State.SUBMITTED), State.DRAFT, "returned", _required(reason))


@transaction.atomic
def postpone(*, actor: User, session: Session, reason: str) -> Session:
    require(actor, METROLOGY)
    return _move(actor, lock_in(session, State.DRAFT), State.POSTPONED, "postponed", _required(reason))


@transaction.atomic
def resume(*, actor: User, session: Session) -> Session:
    require(actor, METROLOGY)
    session = follow_conditions(actor, lock_in(session, State.POSTPONED), were_outside=True)
    if session.state == State.POSTPONED:
        raise Refused(f"The work stays postponed. {session.state_reason}")
    return session


@transaction.atomic
def cancel(*, actor: User, session: Session, reason: str) -> Session:
    require(actor, METROLOGY)
    return _move(actor, lock_in(session, *EDITABLE), State.CANCELLED, "cancelled", _required(reason))


@transaction.atomic
def reject(*, actor: User, session: Session, reason: str) -> Session:
    """A negative outcome: the item cannot be calibrated, and gets a protocol with the reasons."""
    require(actor, METROLOGY)
    session = lock_in(session, *EDITABLE)
    record = build_record(session)
    Submission.objects.create(session=session, record=record, digest=digest_of(record), submitted_by=actor)
    return _move(actor, session, State.REJECTED, "closed with a negative outcome", _required(reason))


def is_barred(actor: User, session: Session) -> bool:
    """Whether it is the actor's own work, in a laboratory that lets nobody approve their own."""
    return not Laboratory.current().allow_self_approval and session.workers.filter(pk=actor.pk).exists()


def _require_reviewer(actor: User, session: Session) -> None:
    require(actor, MANAGER)
    if is_barred(actor, session):
        raise Refused("This is your own work, so another quality manager has to decide on it.")


@transaction.atomic
def accept_departure(
    *, actor: User, session: Session, message: str = "", reason: str, key: str = ""
) -> Session:
    """The objection is named by its key, or by its message."""
    _require_reviewer(actor, session)
    session = lock_in(session, *EDITABLE, State.SUBMITTED)
    for objection in build_record(session)["objections"]:
        is_named = objection["key"] == key if key else objection["message"] == message
        if is_named and objection["acceptable"]:
            departure = Departure(
                session=session,
                key=objection["key"],
                message=objection["message"],
                reason=_required(reason),
                accepted_by=actor,
            )
            audit.create(actor=actor, record=departure, action="accepted", parent=session)
            return follow_conditions(actor, session, were_outside=objection["code"] == "conditions")
    raise Refused("There is no such objection that can be accepted.")


def check_approval(*, actor: User, session: Session, digest: str) -> Submission:
    """The slow half of an approval, which needs no lock."""
    _require_reviewer(actor, session)
    submission = session.submissions.first()
    record = build_record(session)
    _refuse_objections(record)
    if submission is None or submission.digest != digest or digest_of(record) != digest:
        raise Stale("The calibration or the register has changed since you read it. Open the review again.")
    return submission


def mark_issued(*, actor: User, submission: Submission) -> Session:
    """The other half, inside the transaction that issues the certificate."""
    session = lock_in(submission.session, State.SUBMITTED)
    if session.submissions.values_list("pk", flat=True).first() != submission.pk:
        raise Stale("The calibration was submitted again since you read it. Open the review again.")
    return _move(actor, session, State.ISSUED, "approved")
