"""The worker's round, and the mark by which a health check knows that it is alive."""

import logging
import time

from django.conf import settings
from django.core.management import call_command
from django.db import connections
from django.utils.module_loading import import_string

logger = logging.getLogger("labcal.worker")

PAUSE_SECONDS = 30
MARK = settings.DATA_DIR / "worker-alive"


def forget_sign_ins() -> None:
    call_command("clearsessions")


def keep_house() -> None:
    while True:
        all_succeeded = True
        for name in settings.HOUSEKEEPING:
            try:
                import_string(name)()
            except Exception:
                logger.exception("%s failed, and will be tried again", name)
                all_succeeded = False
        connections.close_all()
        if all_succeeded:
            MARK.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            MARK.touch()
        time.sleep(PAUSE_SECONDS)


def is_alive() -> bool:
    return MARK.exists() and time.time() - MARK.stat().st_mtime < 4 * PAUSE_SECONDS
