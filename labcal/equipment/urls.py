from django.urls import path

from labcal.equipment.views import certificates, instruments, own_specifications, transfers

app_name = "equipment"
urlpatterns = [
    path("instruments/", instruments.instruments, name="instruments"),
    path("instruments/new/", instruments.new_instrument, name="new_instrument"),
    path("standards/", instruments.standards, name="standards"),
    path("standards/new/", instruments.new_standard, name="new_standard"),
    path("equipment/<int:pk>/", instruments.instrument, name="instrument"),
    path("equipment/<int:pk>/specification/", own_specifications.edit, name="own_specification"),
    path("equipment/<int:pk>/specification/end/", own_specifications.end, name="end_own_specification"),
    path("equipment/<int:pk>/edit/", instruments.edit_instrument, name="edit_instrument"),
    path(
        "equipment/<int:pk>/characteristics/new/", instruments.add_characteristic, name="add_characteristic"
    ),
    path("equipment/<int:pk>/transfer/", instruments.new_owner, name="new_owner"),
    path("equipment/<int:pk>/events/new/", instruments.record_event, name="record_event"),
    path("equipment/<int:pk>/certificates/new/", certificates.add_certificate, name="add_certificate"),
    path(
        "equipment/characteristics/<int:pk>/remove/",
        instruments.remove_characteristic,
        name="remove_characteristic",
    ),
    path(
        "equipment/certificates/<int:pk>/withdraw/",
        certificates.withdraw_certificate,
        name="withdraw_certificate",
    ),
    path(
        "equipment/certificates/<int:pk>/specification/",
        certificates.state_specification,
        name="state_specification",
    ),
    path("equipment/certificates/<int:pk>/discontinue/", certificates.discontinue, name="discontinue"),
    path("equipment/certificates/<int:pk>/clear-doubt/", certificates.clear_doubt, name="clear_doubt"),
    path("equipment/<int:pk>/certificates/interpolation/", certificates.interpolation, name="interpolation"),
    path("equipment/certificates/<int:pk>/scan/", certificates.scan, name="scan"),
    path("equipment/certificates/<int:pk>/scan/new/", certificates.attach_scan, name="attach_scan"),
    path("transfers/", transfers.transfers, name="transfers"),
    path("transfers/new/", transfers.new_transfer, name="new_transfer"),
    path("transfers/<int:pk>/", transfers.edit_transfer, name="edit_transfer"),
]
