from django.urls import path

from labcal.quality import views

app_name = "quality"
urlpatterns = [
    path("equipment/<int:pk>/impact/", views.impact, name="impact"),
]
