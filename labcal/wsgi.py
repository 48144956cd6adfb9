import gc
import os

from django.core.wsgi import get_wsgi_application
from django.urls import reverse

from labcal.operations.chunked import with_lengths
from procedures.requests import evaluate_request

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "labcal.settings")
application = with_lengths(get_wsgi_application())

# Loads the views and the units before the server forks, so that no first request waits for them.
reverse("dashboard:home")
evaluate_request({"model": "y = x", "unit": "V", "inputs": {"x": {"readings": [1, 2], "unit": "mV"}}})
gc.freeze()  # all that stays for good, so the collector need not look at it again
