from django.urls import path

from labcal.portal import views

app_name = "portal"
urlpatterns = [
    path("your-instruments/", views.instruments, name="instruments"),
    path("your-instruments/<int:pk>/", views.instrument, name="instrument"),
    path("your-instruments/protocols/<int:pk>/", views.protocol, name="protocol"),
]
