from django.urls import path

from labcal.common import views

app_name = "common"
urlpatterns = [path("numbers/", views.understand_number, name="number")]
