"""Whether the chain is whole, the rows are those that it holds, and the database still guards them."""

import heapq
from collections.abc import Iterator
from itertools import groupby, islice
from operator import itemgetter

from django.apps import apps
from django.db import connection

from labcal.audit.chain import REMOVED, Head
from labcal.audit.models import Link
from labcal.audit.sealed import TABLES, digest_of
from labcal.audit.triggers import GUARDED, is_guarded

MOST_OF_A_TABLE = 50


def _chain_faults(earlier: Head | None) -> Iterator[str]:
    end = Head()
    has_earlier = earlier in (None, Head())
    links = Link.objects.exclude(position=None).order_by("position")
    stored = links.values_list("table", "row", "digest", "position", "hash")
    for table, row, digest, position, stored_hash in stored.iterator():
        end = end.after(table, row, digest)
        if end != Head(position or 0, stored_hash):
            yield f"The audit chain breaks at link {end.position}: a link was changed or removed."
            return
        has_earlier = has_earlier or end == earlier
    if earlier and not has_earlier:
        how = "shortened" if end.position < earlier.position else "rewritten"
        yield f"The audit chain does not hold the head {earlier}: the history was {how}, or is another laboratory's."


def _row_faults(label: str) -> Iterator[str]:
    """Walks the table's links and its rows side by side, both in the order of the rows' ids."""
    model = apps.get_model(label)
    table = TABLES[label]
    links = Link.objects.filter(table=label).order_by("row", "id").values_list("row", "digest")
    rows = model._base_manager.order_by("pk").values(*table.columns(model))
    key = model._meta.pk.attname
    both = heapq.merge(
        ((row, "sealed", digest) for row, digest in links.iterator()),
        ((row[key], "stored", digest_of(row)) for row in rows.iterator(20)),
        key=itemgetter(0),
    )
    for row, group in groupby(both, itemgetter(0)):
        entries = list(group)
        sealed = [digest for _, side, digest in entries if side == "sealed"]
        stored = next((digest for _, side, digest in entries if side == "stored"), REMOVED)
        if not sealed:
            yield f"Row {row} of {model._meta.db_table} was added outside labcal."
            continue
        # A row that must never change is held to its first link, so that a later link excuses nothing.
        expected = sealed[-1] if table.rows_change else sealed[0]
        if stored != expected:
            what = "removed" if stored == REMOVED else "changed"
            yield f"Row {row} of {model._meta.db_table} was {what} outside labcal."


def faults(earlier: Head | None = None) -> Iterator[str]:
    """`earlier` is a head that was noted before, and must still be in the chain."""
    for table, when in GUARDED.items():
        if not is_guarded(connection, table, when):
            yield f"The triggers that refuse changes to {table} are missing, changed or switched off."
    yield from _chain_faults(earlier)
    for label in TABLES:
        of_table = _row_faults(label)
        yield from islice(of_table, MOST_OF_A_TABLE)
        if more := sum(1 for _ in of_table):
            yield f"And {more} more of that table."
