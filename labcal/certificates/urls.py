from django.urls import path

from labcal.certificates import views

app_name = "certificates"
urlpatterns = [
    path("certificates/", views.certificates, name="list"),
    path("certificates/<int:pk>/", views.detail, name="detail"),
    path("certificates/<int:pk>/pdf/", views.as_pdf, name="pdf"),
    path("certificates/<int:pk>/dcc/", views.as_dcc, name="dcc"),
    path("certificates/<int:pk>/label/", views.label, name="label"),
    path("certificates/<int:pk>/amend/", views.amend, name="amend"),
    path("certificates/<int:pk>/withdraw/", views.withdraw, name="withdraw"),
    path("calibrations/<int:pk>/approve/", views.approve, name="approve"),
    path("calibrations/<int:pk>/draft/", views.preview, name="preview"),
    path("calibrations/<int:pk>/protocol/", views.protocol, name="protocol"),
    path("certificates/zip/", views.archive, name="archive"),
    path("signing-key/", views.signing_key, name="settings"),
    path("check/<slug:token>/", views.public_check, name="public"),
]
