"""The system's Chromium against a live server."""

import os
import shutil

import pytest
from axe_playwright_python.sync_playwright import Axe
from django.conf import settings
from playwright.sync_api import sync_playwright

# Playwright runs an event loop in the tests' thread, which Django would take for asynchronous code.
os.environ.setdefault("DJANGO_ALLOW_ASYNC_UNSAFE", "true")
NAMES = ("chromium", "chromium-browser", "google-chrome")


@pytest.fixture(scope="session")
def chromium():
    path = os.environ.get("LABCAL_CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)
    assert path, "Install Chromium, or name it in LABCAL_CHROMIUM."
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


@pytest.fixture
def browse(chromium, live_server, signed_in):
    """Opens a page in a browser of its own, signed in as the user if one is given."""
    contexts = []
    script_errors = []

    def page_of(user=None, **options):
        options = {"base_url": live_server.url, "viewport": {"width": 1366, "height": 900}, **options}
        context = chromium.new_context(**options)
        contexts.append(context)
        if user:
            cookie = signed_in(user).cookies[settings.SESSION_COOKIE_NAME]
            context.add_cookies([{"name": cookie.key, "value": cookie.value, "url": live_server.url}])
        page = context.new_page()
        page.on("pageerror", lambda error: script_errors.append(error))
        return page

    yield page_of
    for context in contexts:
        context.close()
    assert not script_errors


def serious_violations(page):
    violations = Axe().run(page).response["violations"]
    serious = (violation for violation in violations if violation["impact"] in ("serious", "critical"))
    return [(violation["id"], violation["nodes"][0]["html"]) for violation in serious]
