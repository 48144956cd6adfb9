import logging
import threading
import time
from typing import Any

from django.conf import settings
from django.core.management import call_command
from django.core.management.base import BaseCommand
from django.db import connections
from django.utils.module_loading import import_string

logger = logging.getLogger("labcal.worker")


def keep_house() -> None:
    while True:
        for name in settings.HOUSEKEEPING:
            try:
                import_string(name)()
            except Exception:
                logger.exception("%s failed, and will be tried again", name)
        connections.close_all()
        time.sleep(60)


class Command(BaseCommand):
    help = "Runs background jobs."

    def handle(self, *args: Any, **options: Any) -> None:
        threading.Thread(target=keep_house, daemon=True).start()
        call_command("db_worker", "--no-reload", verbosity=0)
