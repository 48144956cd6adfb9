from django.apps import AppConfig, apps
from django.db.models.signals import pre_migrate

from labcal.common.schema import refuse_newer


def _before_migrating(**_: object) -> None:
    refuse_newer()


class OperationsConfig(AppConfig):
    name = "labcal.operations"

    def ready(self) -> None:
        # Each app with models sends the signal, and one of them is enough.
        pre_migrate.connect(_before_migrating, sender=apps.get_app_config("common"))
