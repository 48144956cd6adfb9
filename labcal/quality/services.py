from collections.abc import Mapping
from typing import Any

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.access import MANAGER, METROLOGY, require
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument, StandardCertificate
from labcal.quality.models import Check, Nonconformity
from labcal.quality.recomputation import analyse


def record_check(*, actor: User, standard: Instrument, **fields: Any) -> Check:
    require(actor, METROLOGY)
    return audit.create(actor=actor, record=Check(standard=standard, **fields), parent=standard)


def open_nonconformity(
    *, actor: User, relied_on: StandardCertificate, new_values: Mapping[int, str], description: str
) -> Nonconformity:
    require(actor, MANAGER)
    record = Nonconformity(
        certificate=relied_on, description=description, analysis=analyse(relied_on, new_values)
    )
    return audit.create(actor=actor, record=record, parent=relied_on.standard)


def decide(
    *,
    actor: User,
    nonconformity: Nonconformity,
    decision: str,
    closed: bool = False,
    version: int | None = None,
) -> Nonconformity:
    require(actor, MANAGER)
    if closed and not decision.strip():
        raise Refused("Record the decision before closing.", "decision")
    return audit.change(
        actor=actor, record=nonconformity, changes={"decision": decision, "closed": closed}, version=version
    )
