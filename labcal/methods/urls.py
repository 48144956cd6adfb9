from django.urls import path

from labcal.methods import views

app_name = "methods"
urlpatterns = [
    path("procedures/", views.procedures, name="procedures"),
    path("scope/", views.scope, name="scope"),
    path("scope/new/", views.new_line, name="new_line"),
    path("scope/<int:pk>/", views.edit_line, name="edit_line"),
]
