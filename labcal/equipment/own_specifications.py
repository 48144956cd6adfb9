"""Setting and ending the specification that one instrument has in place of its type's."""

from collections.abc import Sequence

from django.core.exceptions import ValidationError
from django.db import transaction

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.errors import Refused, Stale
from labcal.equipment.models import Instrument, OwnSpecification
from labcal.equipment.services import require_may_edit
from labcal.importers.data_sheets import SPECIFICATION, CheckedTable, Row, check_specification
from labcal.instrument_types.changes import for_the_trail
from labcal.instrument_types.selectors import added_functions
from labcal.instrument_types.tables import stored_rows

NONE = 0  # as `replaces`, for an instrument that has no own specification


def own_specification_of(instrument: Instrument) -> OwnSpecification | None:
    """The one in force for its present owner, if any."""
    latest = instrument.own_specifications.filter(customer=instrument.customer_id).last()
    return latest if latest and latest.rows else None


def check_own_rows(rows: Sequence[Row]) -> CheckedTable:
    """Nobody approves an instrument's own rows, so they may not add a function to the laboratory's list."""
    return check_specification(rows, added_functions(), may_add_functions=False)


def _record(actor: User, own: OwnSpecification, previous: OwnSpecification | None, action: str) -> None:
    own.customer_id = own.instrument.customer_id
    try:
        own.full_clean(exclude=["customer"])
    except ValidationError as error:
        raise Refused.from_validation(error) from error
    own.save()
    before, after = for_the_trail(SPECIFICATION, previous.rows if previous else [], own.rows)
    audit.log(
        actor=actor,
        record=own,
        action=action,
        before={**(audit.values(previous) if previous else {}), **before},
        after={**audit.values(own), **after},
        parent=own.instrument,
    )


@transaction.atomic
def set_own_specification(
    *,
    actor: User,
    instrument: Instrument,
    rows: Sequence[Row],
    source: str,
    limits_to_resolution: bool = False,
    replaces: int | None = None,
) -> OwnSpecification:
    """`replaces` is the id of the one that the user saw, or NONE. Where no row holds, the type's does."""
    instrument = audit.lock(instrument)
    require_may_edit(actor, instrument)
    previous = own_specification_of(instrument)
    if replaces is not None and replaces != (previous.pk if previous else NONE):
        raise Stale(
            "Someone changed this specification after you opened it, so yours was not saved. "
            "Look at theirs in another tab; saving again replaces it."
        )
    if not rows:
        raise Refused("An own specification needs at least one row.", "rows")
    own = OwnSpecification(
        instrument=instrument,
        rows=stored_rows(check_own_rows(rows), "rows"),
        source=source,
        limits_to_resolution=limits_to_resolution,
    )
    _record(actor, own, previous, "changed" if previous else "created")
    return own


@transaction.atomic
def end_own_specification(*, actor: User, instrument: Instrument) -> None:
    instrument = audit.lock(instrument)
    require_may_edit(actor, instrument)
    previous = own_specification_of(instrument)
    if previous is None:
        raise Refused("This instrument has no specification of its own.")
    ending = OwnSpecification(
        instrument=instrument, source=previous.source, limits_to_resolution=previous.limits_to_resolution
    )
    _record(actor, ending, previous, "ended")
