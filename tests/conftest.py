from unittest import mock

import pytest
from django.db.backends.base.operations import BaseDatabaseOperations

pytest_plugins = [
    "tests.support.api",
    "tests.support.cast",
    "tests.support.browser",
    "tests.support.laboratory",
    "tests.support.mail",
    "tests.support.routes",
    "tests.support.standards",
    "tests.support.work",
]


@pytest.fixture(scope="session", autouse=True)
def flush_past_the_triggers():
    """Django empties the database between transactional tests, which the triggers refuse."""
    flush = BaseDatabaseOperations.execute_sql_flush

    def flush_unguarded(operations, statements):
        if operations.connection.vendor == "postgresql":
            flush(operations, ["SET LOCAL session_replication_role = replica", *statements])
            return
        triggers = (
            operations.connection.cursor()
            .execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            .fetchall()
        )
        flush(
            operations,
            [*(f"DROP TRIGGER {name}" for name, _ in triggers), *statements, *(sql for _, sql in triggers)],
        )

    with mock.patch.object(BaseDatabaseOperations, "execute_sql_flush", flush_unguarded):
        yield
