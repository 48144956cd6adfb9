import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from decimal import Decimal

from django.db import transaction

from labcal.accounts.models import Laboratory, User
from labcal.audit import services as audit
from labcal.common.access import MANAGER, require
from labcal.common.errors import Refused
from labcal.methods import selectors
from labcal.methods.models import AmbientLimit, OwnProcedure, Retirement, ScopeLine
from procedures.catalog import own
from procedures.gum import RequestError


def add_scope_line(*, actor: User, **fields: object) -> ScopeLine:
    require(actor, MANAGER)
    return audit.create(actor=actor, record=ScopeLine(**fields))


def update_scope_line(
    *, actor: User, line: ScopeLine, version: int | None = None, **changes: object
) -> ScopeLine:
    require(actor, MANAGER)
    return audit.change(actor=actor, record=line, changes=changes, version=version)


@contextmanager
def _as_refusal() -> Iterator[None]:
    try:
        yield
    except RequestError as error:
        raise Refused(str(error)) from error


def draft_procedure(*, actor: User, definition: object) -> OwnProcedure:
    require(actor, MANAGER)
    with _as_refusal():
        own.check_definition(definition)
    record = OwnProcedure(key=f"own-{secrets.token_hex(4)}", number=1, definition=definition)
    return audit.create(actor=actor, record=record)


def _lock_draft(actor: User, procedure: OwnProcedure) -> OwnProcedure:
    require(actor, MANAGER)
    if (procedure := audit.lock(procedure)).approved_by_id:
        raise Refused("An approved version never changes. Start a new version.")
    return procedure


@transaction.atomic
def update_procedure(
    *, actor: User, procedure: OwnProcedure, definition: object, version: int | None = None
) -> OwnProcedure:
    with _as_refusal():
        own.check_definition(definition)
    changes = {"definition": definition}
    return audit.change(actor=actor, record=_lock_draft(actor, procedure), changes=changes, version=version)


@transaction.atomic
def approve_procedure(*, actor: User, procedure: OwnProcedure, version: int) -> OwnProcedure:
    """Only the version that was shown, and only if its sample data gives a budget."""
    procedure = _lock_draft(actor, procedure)
    with _as_refusal():
        own.try_out(procedure.definition)
    return audit.change(
        actor=actor, record=procedure, changes={"approved_by": actor}, version=version, action="approved"
    )


@transaction.atomic
def revise_procedure(*, actor: User, procedure: OwnProcedure) -> OwnProcedure:
    """The draft of the next version."""
    require(actor, MANAGER)
    *_, latest = OwnProcedure.objects.select_for_update().filter(key=procedure.key)
    if not latest.approved_by_id:
        return latest
    return audit.create(
        actor=actor,
        record=OwnProcedure(key=latest.key, number=latest.number + 1, definition=procedure.definition),
    )


@transaction.atomic
def retire_procedure(*, actor: User, procedure: OwnProcedure, reason: str) -> OwnProcedure:
    """Retires all its versions."""
    require(actor, MANAGER)
    if not reason.strip():
        raise Refused("Give the reason.", "reason")
    list(OwnProcedure.objects.select_for_update().filter(key=procedure.key))  # locks them
    if Retirement.objects.filter(key=procedure.key).exists():
        raise Refused("This procedure is already retired.")
    retirement = Retirement(key=procedure.key, reason=reason)
    audit.create(actor=actor, record=retirement, action="retired", reason=reason, parent=procedure)
    return procedure


@transaction.atomic
def reinstate_procedure(*, actor: User, procedure: OwnProcedure) -> OwnProcedure:
    require(actor, MANAGER)
    retirement = Retirement.objects.filter(key=procedure.key).first()
    if retirement is None:
        raise Refused("This procedure is not retired.")
    audit.delete(actor=actor, record=retirement, action="ended", parent=procedure)
    return procedure


@transaction.atomic
def set_ambient_limits(
    *, actor: User, procedure: str, limits: Mapping[tuple[str, bool], tuple[str, str]]
) -> list[AmbientLimit]:
    """`limits` are by the condition's name and whether they hold on site. Two empty ends remove one."""
    require(actor, MANAGER)
    audit.lock(Laboratory.current())
    conditions = {condition.name for condition in selectors.procedure(procedure).conditions}
    stored = AmbientLimit.objects.filter(procedure=procedure)
    for (condition, on_site), (low, high) in limits.items():
        field = ambient_field(condition, on_site, "high")
        if condition not in conditions:
            raise Refused("This procedure records no such condition.", field)
        if bool(low) != bool(high) or (low and Decimal(low) >= Decimal(high)):
            raise Refused("Give both ends, the lower one first, or neither.", field)
        limit = stored.filter(condition=condition, on_site=on_site).first()
        if limit and low:
            audit.change(actor=actor, record=limit, changes={"low": low, "high": high})
        elif limit:
            audit.delete(actor=actor, record=limit)
        elif low:
            new = AmbientLimit(procedure=procedure, condition=condition, on_site=on_site, low=low, high=high)
            audit.create(actor=actor, record=new)
    return list(stored)


def ambient_field(condition: str, on_site: bool, end: str) -> str:
    """Such as `on_site.temperature.high`."""
    return f"{'on_site' if on_site else 'laboratory'}.{condition}.{end}"
