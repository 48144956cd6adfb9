from django.urls import path

from labcal.equipment import views

app_name = "equipment"
urlpatterns = [
    path("instruments/", views.instruments, name="instruments"),
    path("instruments/new/", views.new_instrument, name="new_instrument"),
    path("standards/", views.standards, name="standards"),
    path("standards/new/", views.new_standard, name="new_standard"),
    path("equipment/<int:pk>/", views.instrument, name="instrument"),
    path("equipment/<int:pk>/edit/", views.edit_instrument, name="edit_instrument"),
    path("equipment/<int:pk>/characteristics/new/", views.add_characteristic, name="add_characteristic"),
    path("equipment/<int:pk>/events/new/", views.record_event, name="record_event"),
    path("equipment/<int:pk>/certificates/new/", views.add_certificate, name="add_certificate"),
    path(
        "equipment/characteristics/<int:pk>/remove/",
        views.remove_characteristic,
        name="remove_characteristic",
    ),
    path(
        "equipment/certificates/<int:pk>/withdraw/", views.withdraw_certificate, name="withdraw_certificate"
    ),
    path("equipment/certificates/<int:pk>/scan/", views.scan, name="scan"),
    path("transfers/", views.transfers, name="transfers"),
    path("transfers/new/", views.new_transfer, name="new_transfer"),
    path("transfers/<int:pk>/", views.edit_transfer, name="edit_transfer"),
]
