from django.urls import path

from labcal.planning import views

app_name = "planning"
urlpatterns = [
    path("types/<int:pk>/capability/", views.capability, name="capability"),
    path("types/<int:pk>/interval/", views.interval, name="interval"),
    path("equipment/<int:pk>/drift/", views.drift, name="drift"),
    path("performance/", views.performance, name="performance"),
]
