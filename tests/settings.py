import os
import tempfile

_folder = tempfile.TemporaryDirectory(prefix="labcal-tests-")
os.environ["LABCAL_DATA_DIR"] = _folder.name

from labcal.settings import *  # noqa: E402, F403
from labcal.settings import DATABASES  # noqa: E402

DATABASES["default"]["CONN_MAX_AGE"] = 0
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that threads and the live server each have a connection of their own.
    DATABASES["default"]["TEST"] = {"NAME": os.path.join(_folder.name, "test.sqlite3")}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
TASKS = {"default": {"BACKEND": "django_tasks.backends.immediate.ImmediateBackend"}}
