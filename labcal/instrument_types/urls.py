from django.urls import path

from labcal.instrument_types.views import tables, types

app_name = "types"
urlpatterns = [
    path("types/", types.types, name="types"),
    path("types/new/", types.new, name="new"),
    path("types/starters/", types.add_starters, name="add_starters"),
    path("types/<int:pk>/", types.show, name="type"),
    path("types/<int:pk>/revise/", types.revise, name="revise"),
    path("types/versions/<int:pk>/edit/", types.describe, name="describe"),
    path("types/versions/<int:pk>/approve/", types.approve, name="approve"),
    path("types/versions/<int:pk>/discard/", types.discard, name="discard"),
    path("types/versions/<int:pk>/propose/", tables.propose, name="propose"),
    path("types/versions/<int:pk>/<slug:table>/edit/", tables.edit, name="edit_table"),
    path("types/versions/<int:pk>/<slug:table>/import/", tables.import_table, name="import"),
    path("types/versions/<int:pk>/<slug:table>.<slug:file_type>", tables.export, name="export"),
]
