"""Settings come from the environment; docs/deployment.md lists them."""

import os
from datetime import timedelta
from pathlib import Path

import dj_database_url
import platformdirs

from labcal.secret import secret_key

PACKAGE = Path(__file__).parent
# A wheel carries the templates and static files inside the package.
ASSETS = PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent
DATA_DIR = Path(os.environ.get("LABCAL_DATA_DIR") or platformdirs.user_data_dir("labcal"))

SECRET_KEY = os.environ.get("LABCAL_SECRET_KEY") or secret_key(DATA_DIR)
DEBUG = False
ALLOWED_HOSTS = [
    "localhost",
    "127.0.0.1",
    "[::1]",
    *os.environ.get("LABCAL_HOSTS", "").replace(",", " ").split(),
]
INSTALLED_APPS = [
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_tasks",
    "django_tasks_db",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "labcal.importers",
    "labcal.common",
    "labcal.audit",
    "labcal.jobs",
    "labcal.accounts",
    "django.contrib.auth",  # after accounts, whose `changepassword` takes the place of this one's
    "labcal.budgets",
    "labcal.instrument_types",
    "labcal.equipment",
    "labcal.methods",
    "labcal.calibrations",
    "labcal.bench",
    "labcal.certificates",
    "labcal.orders",
    "labcal.planning",
    "labcal.onboarding",
    "labcal.portal",
    "labcal.quality",
    "labcal.dashboard",
    "labcal.operations",
    "labcal.sample",
    "labcal.simulation",
]
MIDDLEWARE = [
    "labcal.operations.middleware.RequestLog",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "labcal.operations.middleware.SizeLimit",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "labcal.operations.middleware.RateLimit",
    "axes.middleware.AxesMiddleware",
    "labcal.accounts.middleware.SignInPolicy",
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

if os.environ.get("DATABASE_URL"):
    DATABASES = {"default": dj_database_url.config(conn_max_age=60, conn_health_checks=True)}
else:
    DATABASES = {
        "default": {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": str(DATA_DIR / "labcal.sqlite3"),
            "CONN_MAX_AGE": 60,
            "OPTIONS": {
                "init_command": "PRAGMA journal_mode=WAL",
                "transaction_mode": "IMMEDIATE",
                "timeout": 30,
            },
        }
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"
AUTH_USER_MODEL = "accounts.User"
LOGIN_URL = LOGOUT_REDIRECT_URL = "accounts:sign_in"
LOGIN_REDIRECT_URL = "/"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AXES_FAILURE_LIMIT = 6
AXES_COOLOFF_TIME = timedelta(minutes=10)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_CLIENT_IP_CALLABLE = "labcal.common.rates.client_address"
AXES_RESET_ON_SUCCESS = True
AXES_DISABLE_ACCESS_LOG = True
OTP_TOTP_ISSUER = "labcal"
CSRF_FAILURE_VIEW = "labcal.operations.views.form_refused"
SESSION_COOKIE_AGE = 60 * int(os.environ.get("LABCAL_IDLE_MINUTES", "120"))

MOST_REQUEST_BYTES = 100 * 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = 10 * 2**20  # of a request that is not a file upload
DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000
REQUESTS_A_MINUTE = {"signed in": 3000, "anonymous": 300}  # for pages
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.locmem.LocMemCache",
        "OPTIONS": {"MAX_ENTRIES": 10_000},
    }
}
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
        "object-src": ["'none'"],
    }
}
if os.environ.get("LABCAL_HTTPS") == "1":
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

EMAIL_BACKEND = "labcal.operations.mail.EmailBackend"
EMAIL_HOST = os.environ.get("LABCAL_MAIL_HOST", "")
EMAIL_PORT = int(os.environ.get("LABCAL_MAIL_PORT") or 587)
EMAIL_HOST_USER = os.environ.get("LABCAL_MAIL_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("LABCAL_MAIL_PASSWORD", "")
EMAIL_USE_SSL = EMAIL_PORT == 465
EMAIL_USE_TLS = bool(EMAIL_HOST_USER) and not EMAIL_USE_SSL
EMAIL_TIMEOUT = 20
DEFAULT_FROM_EMAIL = os.environ.get("LABCAL_MAIL_FROM") or "labcal@localhost"

LANGUAGE_CODE = "en"
LOCALE_PATHS = [PACKAGE / "locale"]
TIME_ZONE = "UTC"
STATIC_URL = "/static/"
STATICFILES_DIRS = [ASSETS / "static"]
WHITENOISE_USE_FINDERS = True  # so that there is nothing to collect
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}
# The worker runs these twice a minute.
HOUSEKEEPING = [
    "labcal.audit.chain.attach_waiting",
    "labcal.jobs.services.resume_overdue",
    "labcal.jobs.services.forget_old",
    "labcal.common.api.idempotency.forget_old_replies",
    "labcal.operations.housekeeping.forget_sign_ins",
    "labcal.portal.notices.send_notices",
]
# Accounts sits below methods, and learns here what a person can be authorised for.
PROCEDURE_LIST = "labcal.methods.selectors.all_procedures"
# Calibrations and the register sit below orders, and tell them here of a new calibration or a new owner.
JOIN_ORDER = "labcal.orders.services.calibrations.join_order"
LEAVE_ORDER = "labcal.orders.services.calibrations.leave_order"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["labcal.accounts.tokens.TokenAuthentication"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["labcal.common.api.bodies.StorableJson"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "rest_framework.pagination.PageNumberPagination",
    "DEFAULT_SCHEMA_CLASS": "labcal.common.api.schema.Schema",
    "DEFAULT_THROTTLE_CLASSES": ["rest_framework.throttling.UserRateThrottle"],
    "DEFAULT_THROTTLE_RATES": {"user": os.environ.get("LABCAL_API_RATE", "1200/minute")},
    "EXCEPTION_HANDLER": "labcal.common.api.errors.error_response",
    "PAGE_SIZE": 100,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "labcal",
    "VERSION": "1",
    "POSTPROCESSING_HOOKS": [],
    "SERVE_INCLUDE_SCHEMA": False,
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "filters": {"request_id": {"()": "labcal.operations.logs.RequestId"}},
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s [%(request_id)s] %(message)s"}},
    "handlers": {
        "stdout": {
            "class": "logging.StreamHandler",
            "stream": "ext://sys.stdout",
            "filters": ["request_id"],
            "formatter": "plain",
        }
    },
    "root": {"handlers": ["stdout"], "level": "WARNING"},
    "loggers": {
        "labcal": {"level": "INFO"},
        # Their lines hold the path, which can hold a secret link; RequestLog reports these requests.
        "django.request": {"level": "CRITICAL"},
        "django.security.csrf": {"level": "CRITICAL"},
        "axes": {"level": "CRITICAL"},
        "weasyprint": {"level": "CRITICAL"},
        "fontTools": {"level": "ERROR"},
    },
}
