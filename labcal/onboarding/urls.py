from django.urls import path

from labcal.onboarding import views

app_name = "onboarding"
urlpatterns = [
    path("import/", views.spreadsheet, name="spreadsheet"),
    path("import/<uuid:key>/", views.rows, name="rows"),
    path("equipment/<int:pk>/dcc/", views.dcc, name="dcc"),
    path("equipment/<int:pk>/dcc/<uuid:key>/", views.values, name="values"),
]
