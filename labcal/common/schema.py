"""Whether the database has the shape that this version of labcal expects."""

from django.apps import apps
from django.core.management.base import CommandError
from django.db import connection
from django.db.migrations.loader import MigrationLoader


def refuse_newer() -> None:
    """Refuses a database of a later labcal. This one would not see, or back up, what that one added."""
    loader = MigrationLoader(connection)
    libraries = {app.label for app in apps.get_app_configs() if not app.name.startswith("labcal.")}
    unknown = sorted(
        f"{app}.{name}"
        for app, name in loader.applied_migrations
        if app not in libraries and (app, name) not in loader.disk_migrations
    )
    if unknown:
        raise CommandError(
            f"This database is from a newer labcal, which added {', '.join(unknown[:3])}. Install that version,"
            " or restore a backup of this version into an empty database."
        )


def is_migrated() -> bool:
    loader = MigrationLoader(connection)
    return set(loader.graph.leaf_nodes()) <= loader.applied_migrations.keys()
