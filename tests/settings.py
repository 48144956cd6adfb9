import os
import tempfile

_folder = tempfile.TemporaryDirectory(prefix="labcal-tests-")
os.environ["LABCAL_DATA_DIR"] = _folder.name

from labcal.settings import *  # noqa: E402, F403
from labcal.settings import DATABASES, REST_FRAMEWORK  # noqa: E402

DATABASES["default"]["CONN_MAX_AGE"] = 0
if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, so that threads and the live server each have a connection of their own.
    DATABASES["default"]["TEST"] = {"NAME": os.path.join(_folder.name, "test.sqlite3")}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
TASKS = {"default": {"BACKEND": "django_tasks.backends.immediate.ImmediateBackend"}}

# Counts are kept in the process, so they would run on from test to test.
REQUESTS_A_MINUTE = {"signed in": 10**6, "anonymous": 10**6}
REST_FRAMEWORK = {**REST_FRAMEWORK, "DEFAULT_THROTTLE_RATES": {"user": "1000000/minute"}}
