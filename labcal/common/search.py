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
    """SQLite's LIKE ignores case only in ASCII. Its regular expressions are Python's, and do in any script."""
    return connection.vendor == "sqlite" and not text.isascii()


def same_text(field: str, text: str) -> Q:
    """Equal but for case, in any script."""
    if _needs_python(text):
        return Q((f"{field}__iregex", rf"\A{re.escape(text)}\Z"))
    return Q((f"{field}__iexact", text))


def _anywhere(fields: Sequence[str], text: str) -> Q:
    lookup, wanted = ("iregex", re.escape(text)) if _needs_python(text) else ("icontains", text)
    return Q(*((f"{field}__{lookup}", wanted) for field in fields), _connector=Q.OR)


def _found_in_related(model: type[Model], relation: str, fields: Sequence[str], text: str) -> Q:
    """No index serves an OR across tables, so a few matches are named by their ids.

    Many matches are joined instead. The scan then finds a page of them early.
    """
    related = model._meta.get_field(relation).related_model
    assert isinstance(related, type)
    matches = related._default_manager.filter(found_in(related, fields, text))
    ids = list(matches.order_by().values_list("pk", flat=True)[:FEW])
    if len(ids) < FEW:
        return Q((f"{relation}__in", ids))
    return _anywhere([f"{relation}__{field}" for field in fields], text)


def found_in(model: type[Model], fields: Sequence[str], text: str) -> Q:
    """The condition that one of the fields holds the text. A field may be a path, such as customer__name."""
    own_fields = []
    by_relation = defaultdict(list)
    for field in fields:
        relation, _, rest = field.partition("__")
        if rest:
            by_relation[relation].append(rest)
        else:
            own_fields.append(field)
    condition = _anywhere(own_fields, text)
    for relation, related_fields in by_relation.items():
        condition |= _found_in_related(model, relation, related_fields, text)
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
