from django.urls import path

from labcal.onboarding import certificate_views, dcc_views, views

app_name = "onboarding"
urlpatterns = [
    path("import/", views.spreadsheet, name="spreadsheet"),
    path("import/<uuid:key>/", views.rows, name="rows"),
    path("equipment/<int:pk>/dcc/", dcc_views.dcc, name="dcc"),
    path("equipment/<int:pk>/dcc/<uuid:key>/", dcc_views.values, name="values"),
    path(
        "equipment/<int:pk>/certificates/import/",
        certificate_views.import_certificate,
        name="import_certificate",
    ),
    path("equipment/<int:pk>/certificates/points/", certificate_views.points, name="points"),
    path("equipment/certificates/<int:pk>/values/", certificate_views.export_values, name="export_values"),
]
