"""Writes with their audit entries. The services of every app are built on these."""

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, NotRequired, TypeAlias, TypedDict, TypeVar, Unpack

from django.core.exceptions import ValidationError
from django.db import models, transaction
from django.utils.text import capfirst

from labcal.audit.models import Entry, key_of
from labcal.common.errors import Refused, Stale
from labcal.common.models import Versioned

if TYPE_CHECKING:
    from labcal.accounts.models import User

M = TypeVar("M", bound=models.Model)
Values = Mapping[str, object]
OPERATOR = "The server's operator"  # whoever runs a command there, which needs no sign-in
Actor: TypeAlias = "User | str | None"  # a user, OPERATOR, or None for the system


class EntryContext(TypedDict, total=False):
    reason: str
    parent: models.Model | None  # a record whose history also shows the entry


class EntryArguments(EntryContext):
    actor: Actor
    record: models.Model
    action: str
    before: NotRequired[Values | None]
    after: NotRequired[Values | None]


def values(record: models.Model) -> dict[str, object]:
    """A record's editable fields in words, by label. Passwords and binary content never enter the trail."""
    by_label = {}
    for field in record._meta.concrete_fields:
        if field.primary_key or field.name == "password" or not field.editable:
            continue
        value = (
            getattr(record, f"get_{field.name}_display")() if field.choices else getattr(record, field.name)
        )
        by_label[str(capfirst(field.verbose_name))] = str(value) if isinstance(value, models.Model) else value
    return by_label


def _filled(by_label: Values) -> Values:
    return {label: value for label, value in by_label.items() if value not in (None, "", [], {})}


def entry(
    *,
    actor: Actor,
    record: models.Model,
    action: str,
    before: Values | None = None,
    after: Values | None = None,
    reason: str = "",
    parent: models.Model | None = None,
) -> Entry:
    """An unsaved entry."""
    return Entry(
        actor=None if isinstance(actor, str) else actor,
        actor_name=str(actor) if actor else "System",
        action=action,
        record=key_of(record),
        record_kind=str(record._meta.verbose_name),
        record_name=str(record)[:300],
        parent=key_of(parent) if parent else "",
        before=json.loads(json.dumps(before or {}, default=str)),
        after=json.loads(json.dumps(after or {}, default=str)),
        reason=reason,
    )


@transaction.atomic(savepoint=False)
def log(**what: Unpack[EntryArguments]) -> None:
    """Saves an entry."""
    entry(**what).save()


def lock(record: M) -> M:
    """The record as it now stands, held until the transaction ends."""
    try:
        return type(record)._default_manager.select_for_update(no_key=True).get(pk=record.pk)
    except type(record).DoesNotExist as error:  # type: ignore[attr-defined]
        raise Stale(f"This {record._meta.verbose_name} was removed in the meantime.") from error


def check_version(record: Versioned, version: int | None) -> None:
    if version is None or version == record.version:
        return
    last = Entry.objects.filter(record=key_of(record)).first()
    who = last.actor_name if last else "Someone"
    what = f" ({', '.join(last.after).lower()})" if last and last.after else ""
    raise Stale(
        f"{who} changed this {record._meta.verbose_name}{what} after you opened it, so your change was not "
        "saved. Look at theirs in another tab; saving again replaces it."
    )


def _save(record: models.Model) -> None:
    try:
        record.full_clean()
    except ValidationError as error:
        raise Refused.from_validation(error) from error
    record.save()


@transaction.atomic
def create(*, actor: Actor, record: M, action: str = "created", **entry_parts: Unpack[EntryContext]) -> M:
    """Validates and saves a new record. `reason` and `parent` go to the entry."""
    _save(record)
    log(actor=actor, record=record, action=action, after=_filled(values(record)), **entry_parts)
    return record


@transaction.atomic
def change(
    *,
    actor: Actor,
    record: M,
    changes: Values,
    version: int | None = None,
    action: str = "changed",
    **entry_parts: Unpack[EntryContext],
) -> M:
    """Locks the record, refuses a stale version, validates, saves, and logs what differs."""
    record = lock(record)
    if isinstance(record, Versioned):
        check_version(record, version)
        record.version += 1
    before = values(record)
    for name, value in changes.items():
        record._meta.get_field(name)  # a misspelt name would otherwise be dropped without a word
        setattr(record, name, value)
    _save(record)
    after = {name: value for name, value in values(record).items() if value != before[name]}
    if after or action != "changed":
        before = {name: before[name] for name in after}
        log(actor=actor, record=record, action=action, before=before, after=after, **entry_parts)
    return record


@transaction.atomic
def delete(
    *, actor: Actor, record: models.Model, action: str = "removed", **entry_parts: Unpack[EntryContext]
) -> None:
    record = lock(record)
    log(actor=actor, record=record, action=action, before=_filled(values(record)), **entry_parts)
    try:
        record.delete()
    except models.ProtectedError as error:
        raise Refused(f"{record} cannot be removed, because other records rest on it.") from error
