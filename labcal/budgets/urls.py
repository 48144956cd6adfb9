from django.urls import path

from labcal.budgets import views

app_name = "budgets"
urlpatterns = [
    path("calculator/", views.calculator, name="calculator"),
    path("validation/", views.validation, name="validation"),
]
