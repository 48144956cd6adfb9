import os
import secrets
from pathlib import Path

import dj_database_url
import platformdirs

PACKAGE = Path(__file__).parent
# A wheel carries the templates and static files inside the package.
ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
DATA_DIR = Path(os.environ.get("LABCAL_DATA_DIR") or platformdirs.user_data_dir("labcal"))

SECRET_KEY = os.environ.get("LABCAL_SECRET_KEY") or secrets.token_urlsafe(50)
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1"]
INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "django_filters",
    "django_htmx",
    "django_tasks",
    "django_tasks_db",
    "rest_framework",
    "labcal.importers",
    "labcal.common",
    "labcal.audit",
    "labcal.accounts",
    "labcal.budgets",
    "labcal.equipment",
    "labcal.methods",
    "labcal.calibrations",
    "labcal.bench",
    "labcal.certificates",
    "labcal.onboarding",
    "labcal.portal",
    "labcal.quality",
    "labcal.dashboard",
    "labcal.operations",
    "labcal.sample",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "labcal.common.middleware.DenyByDefault",
    "labcal.common.middleware.ShowRefusals",
]
ROOT_URLCONF = "labcal.urls"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "labcal.common.navigation.navigation",
                "labcal.accounts.context.laboratory",
            ],
            "builtins": ["labcal.common.templatetags.pages"],
        },
    }
]
FORM_RENDERER = "labcal.common.forms.Renderer"
DATABASES = {"default": dj_database_url.config(default=f"sqlite:///{DATA_DIR / 'labcal.sqlite3'}")}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = "/sign-in/"
LANGUAGE_CODE = "en"
LOCALE_PATHS = [PACKAGE / "locale"]
TIME_ZONE = "UTC"
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
WHITENOISE_USE_FINDERS = True
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}
