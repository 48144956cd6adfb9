from collections.abc import Mapping, Sequence
from typing import TypedDict, Unpack

from django.db import transaction
from django.utils import timezone

from labcal.accounts.models import User
from labcal.audit import services as audit
from labcal.common.access import MANAGER, METROLOGY, require
from labcal.common.errors import Refused, Stale
from labcal.importers.data_sheets import LAYOUTS, Cells, Row
from labcal.instrument_types import selectors
from labcal.instrument_types.changes import for_the_trail
from labcal.instrument_types.models import AddedFunction, InstrumentType, TypeVersion, type_key
from labcal.instrument_types.tables import TableRefused, check_draft, check_table, stored_rows
from procedures.references.functions import folded

Tables = Mapping[str, Sequence[Row]]  # by the key of their layout


class Details(TypedDict, total=False):
    description: str
    origin: str
    limits_to_resolution: bool
    decision_rule: str


DETAILS = tuple(Details.__annotations__)


def _key_for(maker: str, model: str, renamed: InstrumentType | None = None) -> str:
    for field, name in (("maker", maker), ("model", model)):
        if not folded(name):
            raise Refused("This is required.", field)
    key = type_key(maker, model)
    if (existing := InstrumentType.objects.filter(key=key).first()) and existing != renamed:
        raise Refused(f"The type {existing} exists. Start a new version of it.", "model")
    return key


def _checked(tables: Tables, specification: Sequence[Cells]) -> dict[str, list[Cells]]:
    """The tables as they are stored. `specification` serves unless they bring a new one."""
    stored: dict[str, list[Cells]] = {}
    for key in sorted(tables, key=list(LAYOUTS).index):
        table = check_table(LAYOUTS[key], tables[key], stored.get("specification", specification))
        stored[key] = stored_rows(table)
    return stored


def _log_rows(
    actor: User, draft: TypeVersion, before: Mapping[str, list[Cells]], after: Mapping[str, list[Cells]]
) -> None:
    old: dict[str, str] = {}
    new: dict[str, str] = {}
    for key, rows in after.items():
        removed, added = for_the_trail(LAYOUTS[key], before.get(key, []), rows)
        old.update(removed)
        new.update(added)
    if new:
        audit.log(actor=actor, record=draft, action="changed", before=old, after=new, parent=draft.type)


@transaction.atomic
def create_type(
    *,
    actor: User,
    maker: str,
    model: str,
    tables: Tables | None = None,
    is_starter: bool = False,
    **details: Unpack[Details],
) -> TypeVersion:
    """A new type. Gives the draft of its first version."""
    require(actor, METROLOGY)
    instrument_type = InstrumentType(maker=maker, model=model, key=_key_for(maker, model))
    stored = _checked(tables or {}, [])
    audit.create(actor=actor, record=instrument_type)
    draft = TypeVersion(type=instrument_type, number=1, is_starter=is_starter, **details, **stored)
    audit.create(actor=actor, record=draft, parent=instrument_type)
    _log_rows(actor, draft, {}, stored)
    return draft


def require_draft(version: TypeVersion) -> None:
    if not version.is_draft:
        raise Refused("An approved version never changes. Start a new version.")


def _lock_draft(draft: TypeVersion) -> TypeVersion:
    audit.lock(draft.type)  # first, as in revise_type
    draft = audit.lock(draft)
    require_draft(draft)
    return draft


@transaction.atomic
def update_draft(
    *,
    actor: User,
    draft: TypeVersion,
    version: int | None = None,
    tables: Tables | None = None,
    **details: Unpack[Details],
) -> TypeVersion:
    """Replaces the tables that are given. A point that a new specification leaves out stops the approval."""
    require(actor, METROLOGY)
    draft = _lock_draft(draft)
    stored = _checked(tables or {}, draft.specification)
    before = {key: getattr(draft, key) for key in stored}
    changes = {**details, **stored}
    draft = audit.change(actor=actor, record=draft, changes=changes, version=version, parent=draft.type)
    _log_rows(actor, draft, before, stored)
    return draft


@transaction.atomic
def describe_draft(
    *,
    actor: User,
    draft: TypeVersion,
    maker: str,
    model: str,
    version: int | None = None,
    **details: Unpack[Details],
) -> TypeVersion:
    """Changes the details, and the maker and model of a type that has never been approved."""
    draft = update_draft(actor=actor, draft=draft, version=version, **details)
    if (maker, model) != (draft.type.maker, draft.type.model):
        if draft.number > 1:
            raise Refused("An approved type keeps its maker and model. Add another type.", "model")
        names = {"maker": maker, "model": model, "key": _key_for(maker, model, draft.type)}
        draft.type = audit.change(actor=actor, record=draft.type, changes=names)
    return draft


@transaction.atomic
def revise_type(*, actor: User, instrument_type: InstrumentType) -> TypeVersion:
    """The draft of the next version, which starts as a copy of the one in force. A type has one draft."""
    require(actor, METROLOGY)
    latest = audit.lock(instrument_type).versions.latest("number")
    if latest.is_draft:
        return latest
    copied = {name: getattr(latest, name) for name in (*DETAILS, *selectors.TABLES)}
    draft = TypeVersion(type=instrument_type, number=latest.number + 1, **copied)
    return audit.create(actor=actor, record=draft, parent=instrument_type)


@transaction.atomic
def approve_draft(
    *, actor: User, draft: TypeVersion, version: int | None = None, checked: bool = False
) -> TypeVersion:
    """`version` is that of the draft as it was shown. `checked` says that a starter was held against the maker's."""
    require(actor, MANAGER)
    draft = _lock_draft(draft)
    if version is not None and version != draft.version:
        raise Stale("The draft changed after you opened it, and was not approved. Look at it again.")
    if not draft.specification:
        raise Refused("The specification has no rows.", "specification")
    tables = check_draft(draft)
    for table in tables:
        if table.errors:
            raise TableRefused(table)
    if draft.is_starter and not checked:
        raise Refused("Confirm that you checked this starter against the maker's own data sheet.", "checked")
    for table in tables:
        if table.stored != getattr(draft, table.layout.key):
            # Another type has since added one of its functions in another spelling.
            title = table.layout.title.lower()
            raise Refused(
                f"A name is now spelt otherwise. Open the {title} and save again.", table.layout.key
            )
        for function in table.new_functions:
            added = AddedFunction(name=function.name, unit=function.unit)
            audit.create(actor=actor, record=added, parent=draft.type)
    return audit.change(
        actor=actor,
        record=draft,
        changes={"approved_by": actor, "approved_at": timezone.now()},
        action="approved",
        reason="Checked against the maker's own data sheet." if checked else "",
        parent=draft.type,
    )


@transaction.atomic
def discard_draft(*, actor: User, draft: TypeVersion) -> None:
    """A type that was never approved goes with its draft."""
    require(actor, METROLOGY)
    draft = _lock_draft(draft)
    instrument_type = draft.type
    audit.delete(actor=actor, record=draft, action="discarded", parent=instrument_type)
    if not instrument_type.versions.exists():
        audit.delete(actor=actor, record=instrument_type)
