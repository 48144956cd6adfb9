"""The migration operation that makes a table append-only, on SQLite and PostgreSQL."""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.base.schema import BaseDatabaseSchemaEditor

GUARD = """
CREATE OR REPLACE FUNCTION labcal_refuse_change() RETURNS trigger AS $$
BEGIN
    RAISE integrity_constraint_violation USING MESSAGE = TG_TABLE_NAME || ' is append-only';
END $$ LANGUAGE plpgsql
"""
EVENTS = ("update", "delete")
ONCE_APPROVED = "OLD.approved_by_id IS NOT NULL"
# What the migrations have guarded, each with its `when`.
GUARDED = {
    "audit_entry": "",
    "audit_link": "OLD.position IS NOT NULL",
    "common_storedfile": "",
    "calibrations_reading": "",
    "calibrations_submission": "",
    "certificates_snapshot": "",
    "certificates_issuedfile": "",
    "certificates_standarduse": "",
    "instrument_types_typeversion": ONCE_APPROVED,
    "methods_ownprocedure": ONCE_APPROVED,
}
ENABLED_ON_POSTGRESQL = """
SELECT tgname FROM pg_trigger JOIN pg_proc ON pg_proc.oid = tgfoid
WHERE tgrelid = %s::regclass AND tgenabled IN ('O', 'A') AND strpos(%s, prosrc) > 0 AND prosrc LIKE '%%RAISE%%'
"""


def create_statements(vendor: str, table: str, when: str = "") -> list[str]:
    only = f"WHEN ({when})" if when else ""
    if vendor == "postgresql":
        action = "EXECUTE FUNCTION labcal_refuse_change()"
        first = [GUARD, f"CREATE TRIGGER {table}_no_truncate BEFORE TRUNCATE ON {table} {action}"]
    else:
        first = []
        action = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
    return first + [
        f"CREATE TRIGGER {table}_no_{event} BEFORE {event} ON {table} FOR EACH ROW {only} {action}"
        for event in EVENTS
    ]


def drop_statements(vendor: str, table: str) -> list[str]:
    on = f" ON {table}" if vendor == "postgresql" else ""
    return [f"DROP TRIGGER IF EXISTS {table}_no_{event}{on}" for event in (*EVENTS, "truncate")]


def is_guarded(connection: BaseDatabaseWrapper, table: str, when: str) -> bool:
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute(ENABLED_ON_POSTGRESQL, [table, GUARD])
            expected = {f"{table}_no_{event}" for event in (*EVENTS, "truncate")}
        else:
            cursor.execute("SELECT sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = %s", [table])
            expected = set(create_statements(connection.vendor, table, when))
        return expected <= {trigger for (trigger,) in cursor.fetchall()}


def append_only(table: str, when: str = "") -> migrations.RunPython:
    """`when` is SQL on OLD that limits the guard to some rows. Repeat it after altering the table."""

    def drop(_: Apps, editor: BaseDatabaseSchemaEditor) -> None:
        for statement in drop_statements(editor.connection.vendor, table):
            editor.execute(statement, None)

    def add(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
        drop(apps, editor)
        for statement in create_statements(editor.connection.vendor, table, when):
            editor.execute(statement, None)

    return migrations.RunPython(add, drop)
