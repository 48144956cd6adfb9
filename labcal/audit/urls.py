from django.urls import path, re_path

from labcal.audit import views

app_name = "audit"
urlpatterns = [
    path("audit/", views.trail, name="trail"),
    re_path(r"^history/(?P<key>[a-z_]+\.[a-z_]+:[0-9a-f-]+)/$", views.history, name="history"),
]
