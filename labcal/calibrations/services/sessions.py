"""Opening a session and recording its set-up."""

from collections.abc import Collection, Mapping, Sequence
from datetime import date
from typing import TypedDict, TypeVar, Unpack

from django.conf import settings
from django.db import transaction
from django.db.models import Model
from django.utils.module_loading import import_string

from labcal.accounts.models import Customer, Laboratory, User
from labcal.audit import services as audit
from labcal.calibrations.first_standards import give_way, mark_as_suggested, plan_from_type
from labcal.calibrations.further_terms import checked_terms
from labcal.calibrations.loading import set_up_of
from labcal.calibrations.models import Assignment, Point, PointList, Reading, Session, State
from labcal.calibrations.selectors import by_cell, later_certificates, points_of
from labcal.calibrations.services.editing import assign, begin_edit, lock_in
from labcal.calibrations.services.points import follow_plan, plan_of, standards_of
from labcal.calibrations.type_plans import version_with_points
from labcal.common.access import MANAGER, TECHNICIAN, require
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument
from labcal.importers.data_sheets import Row, read_period
from labcal.instrument_types.tables import stored_rows
from labcal.methods import selectors as methods
from procedures.calibration.conditions import outside_limits

M = TypeVar("M", bound=Model)
MERGED = ("options", "settings", "conditions", "checklist")
FROM_A_PLAN = ("options", "settings", "coverage", "specification_period", "further_terms")


class SetUp(TypedDict, total=False):
    """The fields of a calibration that its set-up changes. Those in `MERGED` change only the keys they name."""

    received_on: date
    measured_on: date
    condition_on_receipt: str
    customer_reference: str
    place: str
    decision_rule: str
    specification_period: str
    coverage: str
    language: str
    unaccredited: bool
    adjustment: str
    remarks: str
    acclimatisation: str
    found_later: Sequence[int]
    options: Mapping[str, str]
    settings: Mapping[str, str]
    conditions: Mapping[str, Mapping[str, object]]
    checklist: Mapping[str, bool | None]


def _join_order(actor: User, session: Session) -> Session:
    return import_string(settings.JOIN_ORDER)(actor, session)


def open_session(
    *,
    actor: User,
    instrument: Instrument,
    procedure: str,
    point_list: PointList | None = None,
    repeat: Session | None = None,
    from_type: bool = False,
) -> Session:
    """The instrument's type, a saved list or an earlier calibration gives the plan, and never a reading."""
    require(actor, TECHNICIAN)
    declared = next((offered for offered in methods.available_procedures() if offered.key == procedure), None)
    if declared is None:
        raise Refused("There is no such procedure, or it is retired.", "procedure")
    if any(start and start.procedure != procedure for start in (point_list, repeat)):
        raise Refused("Those points belong to another procedure.", "procedure")
    if from_type and (point_list or repeat):
        raise Refused(
            "Start from the type, a saved list or an earlier calibration, and not from two.", "from_type"
        )
    plan = {}
    usual_rule = ""
    if point_list:
        plan = point_list.plan
    elif repeat:
        plan = plan_of(repeat)
        usual_rule = repeat.decision_rule
    elif from_type:
        version = version_with_points(instrument)
        plan = plan_from_type(instrument, version, declared)
        usual_rule = version.decision_rule
    customer = instrument.customer
    session = Session(
        instrument=instrument,
        technician=actor,
        procedure=procedure,
        procedure_version=declared.version,
        procedure_title=declared.title,
        decision_rule=(customer and customer.decision_rule) or usual_rule,
        language=(customer and customer.language) or Laboratory.current().language,
        **{name: plan[name] for name in FROM_A_PLAN if name in plan},
    )
    with transaction.atomic():  # only now, since the capability check behind a type's plan takes a while
        audit.create(actor=actor, record=session, action="opened")
        session.workers.add(actor)
        session = _join_order(actor, session)
        if plan:
            follow_plan(actor, session, plan)
        if from_type:
            mark_as_suggested(session)
    return session


def follow_conditions(actor: User, session: Session, were_outside: bool) -> Session:
    """Conditions outside their limits postpone the work, until they are within them or accepted."""
    accepted = list(session.departures.all())
    outside = " ".join(
        problem.message
        for problem in outside_limits(set_up_of(session))
        if not any(departure.answers(problem.key, problem.message) for departure in accepted)
    )
    if outside or (were_outside and session.state == State.POSTPONED):
        changes = {"state": State.POSTPONED if outside else State.DRAFT, "state_reason": outside}
        return audit.change(
            actor=actor,
            record=session,
            changes=changes,
            action="postponed" if outside else "resumed",
            reason=outside,
        )
    return session


def _check_set_up(session: Session, details: SetUp) -> None:
    if period := details.get("specification_period"):
        try:
            read_period(period)
        except ValueError as error:
            raise Refused(str(error), "specification_period") from error
    chosen = set(details.get("found_later", ())) - set(session.found_later)
    if chosen and not chosen <= {certificate.pk for certificate in later_certificates(session)}:
        raise Refused("Only an amendment can take these, from a standard's next certificate.", "found_later")


def _choose_standards(
    actor: User, session: Session, standards: Mapping[str, Instrument | None], restated: Collection[str]
) -> None:
    before = standards_of(session)
    assign(actor, session, None, standards)
    chosen = [
        key
        for key, standard in standards.items()
        if standard and (key in restated or standard.pk != before.get(key))
    ]
    if chosen:
        give_way(actor, session, chosen)


@transaction.atomic
def update_session(
    *,
    actor: User,
    session: Session,
    version: int | None = None,
    standards: Mapping[str, Instrument | None] | None = None,
    further_terms: Sequence[Row] | None = None,
    restated: Collection[str] = (),
    **details: Unpack[SetUp],
) -> Session:
    """`restated` are keys of `standards` that count as a person's choice even where nothing changes."""
    session = begin_edit(actor, session)
    changes: dict[str, object] = dict(details)
    if further_terms is not None:
        changes["further_terms"] = stored_rows(checked_terms(further_terms), "further_terms")
    were_outside = bool(outside_limits(set_up_of(session)))
    _check_set_up(session, details)
    for name in MERGED:
        if isinstance(changed := changes.get(name), Mapping):
            changes[name] = {**getattr(session, name), **changed}
    session = audit.change(actor=actor, record=session, changes=changes, version=version)
    if standards:
        _choose_standards(actor, session, standards, restated)
    return follow_conditions(actor, session, were_outside)


def _copied(record: M, **changes: int | None) -> M:
    fields = [field for field in record._meta.concrete_fields if not field.primary_key]
    values = {field.attname: getattr(record, field.attname) for field in fields}
    return type(record)._default_manager.create(**(values | changes))


def _copy_point(point: Point, into: Session) -> None:
    """With its own standards, and each cell's readings in the order in which they replaced one another."""
    copy = _copied(point, session_id=into.pk)
    for assignment in Assignment.objects.filter(point=point):
        _copied(assignment, session_id=into.pk, point_id=copy.pk)
    for entries in by_cell(Reading.objects.filter(point=point)).values():
        previous = None
        for reading in entries:
            previous = _copied(reading, point_id=copy.pk, replaces_id=previous).pk


@transaction.atomic
def reopen(*, actor: User, session: Session, reason: str, moved_to: Customer | None = None) -> Session:
    """A draft copy of issued work, readings and their history included, to amend its certificate.

    One that is moved to another customer leaves behind the free text, which may speak of the first.
    """
    require(actor, MANAGER)
    original = lock_in(session, State.ISSUED)
    copy = Session.objects.get(pk=original.pk)
    copy.pk = None
    copy._state.adding = True
    copy.state = State.DRAFT
    copy.state_reason = ""
    copy.amends = original
    copy.amendment_reason = reason
    copy.moved_to = moved_to
    if moved_to:
        copy.remarks = copy.place = copy.condition_on_receipt = copy.customer_reference = ""
        copy.adjustment = "The item was adjusted." if original.adjustment else ""
        copy.language = moved_to.language or Laboratory.current().language
    audit.create(actor=actor, record=copy, action="opened as an amendment", reason=reason)
    copy.workers.set(original.workers.all())
    if not moved_to:
        for departure in original.departures.all():
            _copied(departure, session_id=copy.pk)
    for attachment in original.attachments.all():
        _copied(attachment, session_id=copy.pk)
    for assignment in original.assignments.filter(point=None):
        _copied(assignment, session_id=copy.pk)
    for point in points_of(original):
        _copy_point(point, copy)
    return _join_order(actor, copy)
