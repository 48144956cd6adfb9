"""The routes under /api/v1/."""

from csp.decorators import csp_update
from django.urls import include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from labcal.common.access import public

APPS = [
    "audit",
    "jobs",
    "accounts",
    "budgets",
    "instrument_types",
    "equipment",
    "methods",
    "bench",
    "certificates",
    "orders",
    "planning",
    "onboarding",
    "portal",
    "quality",
]

app_name = "api"
_docs = csp_update({"style-src": ["'self'", "'unsafe-inline'"]})(
    SpectacularSwaggerSplitView.as_view(url_name="api:schema")
)
urlpatterns = [
    *(path("", include(f"labcal.{app}.api")) for app in APPS),
    path("schema/", public(SpectacularAPIView.as_view()), name="schema"),
    path("docs/", public(_docs), name="docs"),
]
