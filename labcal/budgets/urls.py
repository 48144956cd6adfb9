from django.urls import path

from labcal.budgets import views

app_name = "budgets"
urlpatterns = [
    path("calculator/", views.calculator, name="calculator"),
    path("calculator/fit/", views.fit, name="fit"),
    path("validation/", views.validation, name="validation"),
]
