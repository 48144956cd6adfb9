from django.urls import path

from labcal.certificates.views import corrections, issued, issuing, layouts, public, settings

app_name = "certificates"
urlpatterns = [
    path("certificates/", issued.certificates, name="list"),
    path("certificates/zip/", issued.archive, name="archive"),
    path("certificates/<int:pk>/", issued.detail, name="detail"),
    path("certificates/<int:pk>/pdf/", issued.as_pdf, name="pdf"),
    path("certificates/<int:pk>/dcc/", issued.as_dcc, name="dcc"),
    path("certificates/<int:pk>/results/<slug:format>/", issued.results, name="results"),
    path("certificates/<int:pk>/label/", issued.label, name="label"),
    path("certificates/<int:pk>/correct/", corrections.correct, name="correct"),
    path("certificates/<int:pk>/amend/", issued.amend, name="amend"),
    path("certificates/<int:pk>/withdraw/", issued.withdraw, name="withdraw"),
    path("calibrations/<int:pk>/approve/", issuing.approve, name="approve"),
    path("calibrations/<int:pk>/draft/", issuing.preview, name="preview"),
    path("calibrations/<int:pk>/protocol/", issuing.protocol, name="protocol"),
    path("review/approve/", issuing.batch, name="batch"),
    path("signing-key/", settings.signing_key, name="settings"),
    path("signing-key/time-stamps/", settings.time_stamps, name="time_stamps"),
    path("layouts/", layouts.overview, name="layouts"),
    path("layouts/usual/", layouts.usual, name="usual_layout"),
    path("layouts/new/", layouts.new, name="new_layout"),
    path("layouts/preview/", layouts.pictures, name="layout_preview"),
    path("layouts/<int:pk>/", layouts.edit, name="layout"),
    path("layouts/<int:pk>/remove/", layouts.remove, name="remove_layout"),
    path("wording/", settings.phrases, name="languages"),
    path("wording/<slug:language>/", settings.phrases, name="wording"),
    path("check/<slug:token>/", public.public_check, name="public"),
]
