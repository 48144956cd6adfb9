import secrets
from collections.abc import Callable
from typing import Any

from django.db import transaction

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.access import MANAGER, require
from labcal.common.errors import Refused
from labcal.methods.models import OwnProcedure, ScopeLine
from procedures.catalog import own
from procedures.gum import RequestError


def add_scope_line(*, actor: User, **fields: Any) -> ScopeLine:
    require(actor, MANAGER)
    return audit.create(actor=actor, record=ScopeLine(**fields))


def update_scope_line(
    *, actor: User, line: ScopeLine, version: int | None = None, **changes: Any
) -> ScopeLine:
    require(actor, MANAGER)
    return audit.change(actor=actor, record=line, changes=changes, version=version)


def _checked(check: Callable[[Any], object], definition: Any) -> Any:
    try:
        check(definition)
    except RequestError as error:
        raise Refused(str(error)) from error
    return definition


def draft_procedure(*, actor: User, definition: Any) -> OwnProcedure:
    require(actor, MANAGER)
    record = OwnProcedure(
        key=f"own-{secrets.token_hex(4)}", number=1, definition=_checked(own.check_definition, definition)
    )
    return audit.create(actor=actor, record=record)


def _lock_draft(actor: User, procedure: OwnProcedure) -> OwnProcedure:
    require(actor, MANAGER)
    if (procedure := audit.lock(procedure)).approved_by_id:
        raise Refused("An approved version never changes. Start a new version.")
    return procedure


@transaction.atomic
def update_procedure(
    *, actor: User, procedure: OwnProcedure, definition: Any, version: int | None = None
) -> OwnProcedure:
    changes = {"definition": _checked(own.check_definition, definition)}
    return audit.change(actor=actor, record=_lock_draft(actor, procedure), changes=changes, version=version)


@transaction.atomic
def approve_procedure(*, actor: User, procedure: OwnProcedure, version: int) -> OwnProcedure:
    """Only the version that was shown, and only if its sample data gives a budget."""
    procedure = _lock_draft(actor, procedure)
    _checked(own.try_out, procedure.definition)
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
