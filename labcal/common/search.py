"""Looking for text anywhere in some fields, at a cost that does not grow with the table."""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import TypeVar

from django.apps.registry import Apps
from django.db import DatabaseError, connection, migrations, transaction
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.models import Model, Q, QuerySet

Record = TypeVar("Record", bound=Model)
FEW = 300


def _needs_python(text: str) -> bool:
    """SQLite ignores the case of ASCII letters alone. Its regular expressions are Python's, which know all."""
    return connection.vendor == "sqlite" and not text.isascii()


def same_text(field: str, text: str) -> Q:
    """Equal but for case, in any script."""
    if _needs_python(text):
        return Q((f"{field}__iregex", rf"\A{re.escape(text)}\Z"))
    return Q((f"{field}__iexact", text))


def _anywhere(fields: Sequence[str], text: str) -> Q:
    lookup, wanted = ("iregex", re.escape(text)) if _needs_python(text) else ("icontains", text)
    return Q(*((f"{field}__{lookup}", wanted) for field in fields), _connector=Q.OR)


def found_in(model: type[Model], fields: Sequence[str], text: str) -> Q:
    """No index serves an OR across tables, so a few matches in a related table are named by their ids.

    Where there are many, the join is used: a page's worth of them then turns up early in the scan.
    """
    condition, related = _anywhere([field for field in fields if "__" not in field], text), defaultdict(list)
    for name, _, rest in (field.partition("__") for field in fields if "__" in field):
        related[name].append(rest)
    for name, theirs in related.items():
        other = model._meta.get_field(name).related_model
        assert isinstance(other, type)
        ids = list(
            other._default_manager.filter(found_in(other, theirs, text))
            .order_by()
            .values_list("pk", flat=True)[:FEW]
        )
        condition |= (
            Q((f"{name}__in", ids)) if len(ids) < FEW else _anywhere([f"{name}__{f}" for f in theirs], text)
        )
    return condition


def matching(queryset: QuerySet[Record], fields: Sequence[str], text: str) -> QuerySet[Record]:
    return queryset.filter(found_in(queryset.model, fields, text))


def search_index(table: str, *columns: str) -> migrations.RunPython:
    """The migration that lets PostgreSQL find such text. Without its pg_trgm extension, searching is only slower."""

    def add(_: Apps, editor: BaseDatabaseSchemaEditor) -> None:
        if editor.connection.vendor == "postgresql":
            parts = ", ".join(f"upper({column}::text) gin_trgm_ops" for column in columns)
            with suppress(DatabaseError), transaction.atomic():
                editor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
                editor.execute(f"CREATE INDEX {table}_search ON {table} USING gin ({parts})")

    def drop(_: Apps, editor: BaseDatabaseSchemaEditor) -> None:
        editor.execute(f"DROP INDEX IF EXISTS {table}_search")

    return migrations.RunPython(add, drop)
