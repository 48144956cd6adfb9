from django.urls import path

from labcal.methods.views import ambient, procedures, scope

app_name = "methods"
urlpatterns = [
    path("procedures/", procedures.procedures, name="procedures"),
    path("procedures/new/", procedures.define, name="define"),
    path("procedures/example/", procedures.from_example, name="from_example"),
    path("procedures/import/", procedures.import_file, name="import"),
    path("procedures/<int:pk>/", procedures.show, name="own"),
    path("procedures/<int:pk>/edit/", procedures.edit, name="edit"),
    path("procedures/<int:pk>/approve/", procedures.approve, name="approve"),
    path("procedures/<int:pk>/revise/", procedures.revise, name="revise"),
    path("procedures/<int:pk>/export/", procedures.export, name="export"),
    path("procedures/<int:pk>/retire/", procedures.retire, name="retire"),
    path("procedures/<int:pk>/reinstate/", procedures.reinstate, name="reinstate"),
    path("ambient-limits/<str:key>/", ambient.limits, name="ambient_limits"),
    path("scope/", scope.scope, name="scope"),
    path("scope/new/", scope.new_line, name="new_line"),
    path("scope/<int:pk>/", scope.edit_line, name="edit_line"),
]
