from django.urls import include, path

APPS = [
    "common",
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
    "dashboard",
    "operations",
]

urlpatterns = [
    *(path("", include(f"labcal.{app}.urls")) for app in APPS),
    path("api/v1/", include("labcal.api")),
]

handler400 = "labcal.operations.views.bad_request"
handler404 = "labcal.operations.views.not_found"
handler500 = "labcal.operations.views.server_error"
