from collections.abc import Collection, Mapping
from datetime import date
from decimal import Decimal

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.access import MANAGER, METROLOGY, require
from labcal.common.errors import Refused
from labcal.equipment.models import Instrument, StandardCertificate
from labcal.jobs import services as jobs
from labcal.jobs.models import Job
from labcal.quality import recheck
from labcal.quality.changes import compare_with_next
from labcal.quality.models import Check, Nonconformity, Telling
from labcal.quality.recomputation import analyse


def record_check(*, actor: User, standard: Instrument, **fields: object) -> Check:
    require(actor, METROLOGY)
    return audit.create(actor=actor, record=Check(standard=standard, **fields), parent=standard)


def _changed_values(relied_on: StandardCertificate, new_values: Mapping[int, str]) -> list[dict[str, str]]:
    if relied_on.meets_specification:
        return [
            {
                "point": str(row),
                "was": "within its specification",
                "found": f"{row.value} {row.at.unit} ({row.states})",
            }
            for row in compare_with_next(relied_on).moved
        ]
    return [
        {"point": str(row), "was": f"{row.value} {row.unit}", "found": f"{new_values[row.pk]} {row.unit}"}
        for row in relied_on.values.all()
        if new_values.get(row.pk) and Decimal(new_values[row.pk]) != Decimal(row.value)
    ]


def open_nonconformity(
    *,
    actor: User,
    relied_on: StandardCertificate,
    new_values: Mapping[int, str],
    description: str,
    since: date | None = None,
    unchanged: Collection[str] = (),
) -> Nonconformity:
    require(actor, MANAGER)
    record = Nonconformity(
        certificate=relied_on,
        description=description,
        since=since,
        as_found=_changed_values(relied_on, new_values),
        analysis=analyse(relied_on, new_values, since, unchanged),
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


def record_telling(*, actor: User, nonconformity: Nonconformity, **fields: object) -> Telling:
    require(actor, MANAGER)
    return audit.create(
        actor=actor, record=Telling(nonconformity=nonconformity, **fields), parent=nonconformity
    )


def start_recheck(*, actor: User) -> Job:
    require(actor, MANAGER)
    return jobs.start(recheck.report, title="Recheck the issued certificates", owner=actor)
