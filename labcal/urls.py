from django.urls import include, path

APPS = [
    "common",
    "audit",
    "jobs",
    "accounts",
    "budgets",
    "equipment",
    "methods",
    "bench",
    "certificates",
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
