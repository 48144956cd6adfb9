from django.urls import path

from labcal.quality.views import nonconformities, standards

app_name = "quality"
urlpatterns = [
    path("equipment/<int:pk>/impact/", standards.impact, name="impact"),
    path("equipment/<int:pk>/checks/", standards.checks, name="checks"),
    path("certificates/<int:pk>/chain/", standards.chain, name="chain"),
    path("equipment/certificates/<int:pk>/changed/", nonconformities.changed, name="changed"),
    path("certificates/recheck/", nonconformities.recheck, name="recheck"),
    path("nonconformities/", nonconformities.nonconformities, name="nonconformities"),
    path("nonconformities/<int:pk>/", nonconformities.nonconformity, name="nonconformity"),
    path("nonconformities/<int:pk>/customers/<int:customer>/letter/", nonconformities.letter, name="letter"),
    path("nonconformities/<int:pk>/customers/<int:customer>/told/", nonconformities.told, name="told"),
]
