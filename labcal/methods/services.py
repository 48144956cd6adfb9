from typing import Any

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.access import MANAGER, require
from labcal.methods.models import ScopeLine


def add_scope_line(*, actor: User, **fields: Any) -> ScopeLine:
    require(actor, MANAGER)
    return audit.create(actor=actor, record=ScopeLine(**fields))


def update_scope_line(
    *, actor: User, line: ScopeLine, version: int | None = None, **changes: Any
) -> ScopeLine:
    require(actor, MANAGER)
    return audit.change(actor=actor, record=line, changes=changes, version=version)
