from django.urls import path

from labcal.quality import views

app_name = "quality"
urlpatterns = [
    path("equipment/<int:pk>/impact/", views.impact, name="impact"),
    path("equipment/<int:pk>/checks/", views.checks, name="checks"),
    path("equipment/certificates/<int:pk>/changed/", views.changed, name="changed"),
    path("certificates/<int:pk>/chain/", views.chain, name="chain"),
    path("nonconformities/", views.nonconformities, name="nonconformities"),
    path("nonconformities/<int:pk>/", views.nonconformity, name="nonconformity"),
]
