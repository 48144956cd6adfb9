from django.apps import AppConfig, apps
from django.db.models.signals import post_delete, post_save


class AuditConfig(AppConfig):
    name = "labcal.audit"

    def ready(self) -> None:
        from labcal.audit import chain, sealed  # they need the models

        for label in sealed.TABLES:
            post_save.connect(chain.on_saved, sender=apps.get_model(label))
            post_delete.connect(chain.on_deleted, sender=apps.get_model(label))
