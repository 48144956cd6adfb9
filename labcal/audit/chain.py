"""The hash chain: a link for each audit entry, and for each state of a row in the sealed tables."""

import hashlib
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import islice

from django.apps.registry import Apps
from django.db import connection, transaction
from django.db.models import Model

from labcal.audit.models import Link
from labcal.audit.sealed import TABLES, digest_of

LOCK = 0x1ABCA2
REMOVED = ""  # in place of a digest
BATCH = 500


@dataclass(frozen=True)
class Head:
    """The end of the chain. Its hash depends on every link before it."""

    position: int = 0
    hash: str = "0" * 64

    def __str__(self) -> str:
        return f"{self.position}:{self.hash}"

    def after(self, table: str, row: int, digest: str) -> "Head":
        text = f"{self} {table} {row} {digest}"
        return Head(self.position + 1, hashlib.sha256(text.encode()).hexdigest())


def head(links: type[Link] = Link) -> Head:
    attached = links._default_manager.filter(position__isnull=False)
    last = attached.order_by("-position").values_list("position", "hash").first()
    return Head(last[0] or 0, last[1]) if last else Head()


def _attach(links: Iterable[Link], end: Head) -> Head:
    for link in links:
        end = end.after(link.table, link.row, link.digest)
        link.position = end.position
        link.hash = end.hash
    return end


def attach_waiting() -> None:
    """On PostgreSQL, links are attached after the commit, so that writers do not wait for each other."""
    waiting = Link.objects.filter(position=None).order_by("id")
    if not waiting.exists():
        return
    with transaction.atomic():
        if connection.vendor == "postgresql":
            connection.cursor().execute("SELECT pg_advisory_xact_lock(%s)", [LOCK])
        links = list(waiting)
        _attach(links, head())
        Link.objects.bulk_update(links, ["position", "hash"], BATCH)


@transaction.atomic(savepoint=False)
def _add(table: str, row: int, digest: str) -> None:
    link = Link(table=table, row=row, digest=digest)
    if connection.vendor == "sqlite":  # which has one writer at a time anyway
        _attach([link], head())
    elif all(callback is not attach_waiting for _, callback, _ in connection.run_on_commit):
        transaction.on_commit(attach_waiting, robust=True)
    link.save()


def on_saved(
    sender: type[Model], instance: Model, raw: bool, update_fields: Collection[str] | None, **_: object
) -> None:
    """Adds a link for the row. One that is restored from a backup is `raw`, and brings its links along."""
    label = sender._meta.label_lower
    table = TABLES[label]
    if raw or (update_fields and set(update_fields) <= set(table.left_out)):
        return
    # Read back, since the object may hold other types than the database gives, or fields that were not saved.
    stored = sender._base_manager.values(*table.columns(sender)).get(pk=instance.pk)
    _add(label, instance.pk, digest_of(stored))


def on_deleted(sender: type[Model], instance: Model, **_: object) -> None:
    _add(sender._meta.label_lower, instance.pk, REMOVED)


def seal_existing(apps: Apps) -> None:
    """Adds links for rows that are older than the chain. A migration runs it, and so does an old backup's restore."""
    links = apps.get_model("audit", "Link")
    end = head(links)
    for label, table in TABLES.items():
        try:
            model = apps.get_model(label)
        except LookupError:
            continue  # a later migration adds it
        sealed = set(links.objects.filter(table=label).values_list("row", flat=True))
        key = model._meta.pk.attname
        rows = model._base_manager.order_by("pk").values(*table.columns(model)).iterator(20)
        new = (
            links(table=label, row=row[key], digest=digest_of(row)) for row in rows if row[key] not in sealed
        )
        while batch := list(islice(new, BATCH)):
            end = _attach(batch, end)
            links.objects.bulk_create(batch)
