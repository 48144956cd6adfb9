"""The server's side of `labcal run`: who holds the bench, what the run is doing, and its readings."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from typing import TypedDict, Unpack

from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils import timezone

from labcal.accounts.models import Laboratory, User
from labcal.audit import services as audit
from labcal.calibrations import loading
from labcal.calibrations.live_runs import live_runs
from labcal.calibrations.models import Point, Reading, Run, Session, Stage, State
from labcal.calibrations.run_plans import step_of
from labcal.calibrations.selectors import procedure_of
from labcal.calibrations.services.readings import Entry, Taken, enter_readings, require_work_to_go_on
from labcal.common.access import TECHNICIAN, require
from labcal.common.errors import Refused, Stale
from labcal.equipment.models import Instrument
from labcal.runner.plan import LEASE_SECONDS
from procedures.catalog.declaration import Origin
from procedures.references.register import Register


class Report(TypedDict, total=False):
    point: Point | None
    meter: Instrument | None
    message: str
    awaits_entry: bool
    columns: int
    done: int
    total: int
    seconds_left: int | None
    ended: bool


@dataclass(frozen=True)
class Identity:
    instrument: Instrument
    reply: str
    typed_serial: str
    commands: str  # the version of the type that they are from


@dataclass(frozen=True)
class RunReading:
    text: str
    reply: str  # empty for one that was typed
    taken_at: datetime


def require_runnable(session: Session) -> None:
    if session.state not in (State.DRAFT, State.POSTPONED):
        raise Refused(f"{session} takes no readings while its state is “{session.get_state_display()}”.")
    require_work_to_go_on(session)


def _typed_readings(session: Session) -> QuerySet[Reading]:
    """The measured readings, without figures such as a resolution, which a plan may have brought."""
    fields = (field for measurement in procedure_of(session).measurements for field in measurement.fields)
    names = [field.name for field in fields if field.origin is Origin.TYPED and not field.is_setting]
    return Reading.objects.filter(point__session=session, field__in=names)


def _refuse_a_mix(session: Session, *, simulated: bool) -> None:
    """A simulated reading bars a real laboratory's calibration from issue, so real ones must not share it."""
    if Laboratory.current().is_sample:
        return
    if not _typed_readings(session).filter(simulated=not simulated).exists():
        return
    if simulated:
        raise Stale(f"{session} holds real readings. Open another calibration to simulate.", "simulated")
    raise Refused(f"{session} holds simulated readings, and cannot be issued. Open another.", "simulated")


@transaction.atomic
def start_run(
    *,
    actor: User,
    session: Session,
    key: str,
    instruments: Sequence[Instrument],
    simulated: bool,
    trial: bool,
) -> Run:
    """Two runs never share a calibration or a real instrument: one would have leads changed under the other."""
    require(actor, TECHNICIAN)
    session = audit.lock(session)
    require_runnable(session)
    if started := live_runs().filter(session=session, key=key).first():
        return started
    if not trial:
        _refuse_a_mix(session, simulated=simulated)
    reserved = []
    if not simulated:
        in_order = sorted(
            instruments, key=lambda instrument: instrument.pk
        )  # so that two runs cannot deadlock
        reserved = [audit.lock(instrument) for instrument in in_order]
    if other := live_runs().filter(Q(session=session) | Q(instruments__in=reserved)).first():
        raise Stale(
            f"{other.technician} is running {other.session} with this calibration or its instruments. "
            f"If that run has died, its source may still be on, and it lets go within {LEASE_SECONDS} s."
        )
    Run.objects.filter(session=session).delete()
    run = Run.objects.create(session=session, technician=actor, key=key, simulated=simulated, trial=trial)
    run.instruments.set(reserved)
    return run


def _own_run(actor: User, session: Session, key: str) -> QuerySet[Run]:
    require(actor, TECHNICIAN)
    return live_runs().filter(session=session, technician=actor, key=key)


def _lapsed() -> Stale:
    return Stale("This run has ended, or was silent for too long. Start it again.", "key")


def report_run(*, actor: User, session: Session, key: str, **report: Unpack[Report]) -> int:
    """Gives the number of readings that count at the run's point. A refusal tells the runner to stop."""
    point = report.get("point")
    if point and point.session_id != session.pk:
        raise Refused("This point belongs to another calibration.", "point")
    if not report.get("ended"):
        require_runnable(session)
        if point and point.removed:
            raise Refused("This point was removed.", "point")
        if point and session.adjustment and point.stage not in (Stage.AS_LEFT, Stage.UNAFFECTED):
            raise Refused("The item has been adjusted. Run again to measure it as left.", "point")
    if not _own_run(actor, session, key).update(seen_at=timezone.now(), **report):
        raise _lapsed()
    if point is None:
        return 0
    fields = procedure_of(session).measurement(point.measurement).fields
    names = [field.name for field in fields if field.origin is Origin.TYPED and field.required]
    return point.readings.filter(field__in=names, successor=None, excluded=False).exclude(value="").count()


def _proof_of(identity: Identity) -> str:
    parts = []
    if identity.reply:
        parts.append(f"answered “{identity.reply}”")
    if identity.typed_serial:
        parts.append(f"serial number typed as “{identity.typed_serial}”")
    parts.append(f"commands of {identity.commands}" if identity.commands else "worked by hand")
    return "; ".join(parts)


@transaction.atomic
def record_identities(*, actor: User, session: Session, key: str, identities: Sequence[Identity]) -> None:
    run = _own_run(actor, session, key).first()
    if run is None:
        raise _lapsed()
    proofs = {str(identity.instrument): _proof_of(identity) for identity in identities}
    kind = "trial" if run.trial else "run"
    if run.simulated:
        kind = f"simulated {kind}"
    audit.log(actor=actor, record=session, action=f"started a {kind}", after=proofs)


@lru_cache(maxsize=32)
def _kept_register(run_key: str, minute: int, needs: loading.Needs) -> Register:
    return loading.register_for(needs)


def _register_for(session: Session, needs: loading.Needs) -> Register:
    """Reading the register is a fifth of storing a batch. So a run sees it up to a minute old, as the grid does."""
    key = live_runs().filter(session=session).values_list("key", flat=True).first()
    if key is None:
        return loading.register_for(needs)
    return _kept_register(key, int(time.time() // 60), needs)


@transaction.atomic
def store_batch(
    *, actor: User, point: Point, batch: str, key: str, simulated: bool, readings: Sequence[RunReading]
) -> Register | None:
    """All of the readings or none, and the same batch only once. Gives the register, if it was read."""
    require(actor, TECHNICIAN)
    session = audit.lock(point.session)
    if point.readings.filter(batch=batch).exists():
        return None
    point = Point.objects.get(pk=point.pk)
    point.session = session
    calibration = loading.load_point(point).calibration
    register = _register_for(session, loading.needs_of(session, calibration))
    step = step_of(calibration, register, calibration.points[0])
    if point.removed or step.key != key:
        raise Stale("The point or its standards changed while it was measured.", "key")
    is_a_check = not step.settings
    if is_a_check and (step.entered or len(readings) > 1):
        raise Stale("This check has its outcome already.", "readings")
    if simulated:
        _refuse_a_mix(session, simulated=True)
    meter = step.meter.instrument if step.meter else None
    # A check has one cell, which may hold an outcome that was excluded or not understood.
    replaces = point.readings.values_list("pk", flat=True).last() if is_a_check else None
    entries = [
        Entry(
            step.field,
            reading.text,
            replaces=replaces,
            decimal_mark="." if reading.reply else "",
            taken=Taken(meter, reading.taken_at, reading.reply, batch, simulated),
        )
        for reading in readings
    ]
    for stored in enter_readings(actor=actor, point=point, entries=entries):
        if stored.error:
            raise Refused(stored.error, "readings")
    return register
