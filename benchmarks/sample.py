import logging
import os
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager

import django


@contextmanager
def sample_laboratory() -> Iterator[None]:
    """Sets Django up on a temporary SQLite database that holds it. Import models only within."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ.update(LABCAL_DATA_DIR=folder, DATABASE_URL="", DJANGO_SETTINGS_MODULE="labcal.settings")
        django.setup()
        logging.disable()
        from labcal.operations.serving import migrated
        from labcal.sample.laboratory import build_sample_laboratory

        with migrated():
            build_sample_laboratory("http://localhost/")
        yield
