from django.urls import path

from labcal.jobs import views

app_name = "jobs"
urlpatterns = [
    path("jobs/", views.jobs, name="jobs"),
    path("jobs/<uuid:key>/", views.detail, name="job"),
    path("jobs/<uuid:key>/file/", views.file, name="file"),
    path("jobs/<uuid:key>/try-again/", views.try_again, name="try_again"),
]
