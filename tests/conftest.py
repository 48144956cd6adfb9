from unittest import mock

import pytest
from django.db.backends.sqlite3.base import DatabaseOperations

pytest_plugins = ["tests.support.cast", "tests.support.browser", "tests.support.mail", "tests.support.work"]


@pytest.fixture(scope="session", autouse=True)
def flush_past_the_triggers():
    """Django empties SQLite between transactional tests with DELETE, which the triggers refuse."""
    flush = DatabaseOperations.execute_sql_flush

    def flush_unguarded(operations, statements):
        triggers = (
            operations.connection.cursor()
            .execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            .fetchall()
        )
        flush(
            operations,
            [*(f"DROP TRIGGER {name}" for name, _ in triggers), *statements, *(sql for _, sql in triggers)],
        )

    with mock.patch.object(DatabaseOperations, "execute_sql_flush", flush_unguarded):
        yield
