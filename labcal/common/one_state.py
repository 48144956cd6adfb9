from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

BEGIN = {"sqlite": "BEGIN DEFERRED", "postgresql": "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY"}


@contextmanager
def one_state() -> Iterator[None]:
    """Within it, every query reads the database as it was at the first. No writer is held up."""
    if connection.in_atomic_block:
        yield
        return
    connection.cursor().execute(BEGIN[connection.vendor])
    try:
        yield
    finally:
        connection.cursor().execute("ROLLBACK")
