from dataclasses import asdict
from typing import Any

from django import forms
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import MANAGER, METROLOGY
from labcal.common.api.serializers import serializer_of
from labcal.common.api.views import (
    ApiView,
    changing,
    creating,
    doing,
    endpoint,
    listing,
    showing,
)
from labcal.common.forms import PageForm, RecordForm
from labcal.common.lists import searching
from labcal.methods import selectors, services
from labcal.methods.forms import ScopeLineForm
from labcal.methods.models import OwnProcedure, ScopeLine
from procedures.catalog.declaration import Origin, Procedure

LINE = serializer_of(ScopeLine, "version", *ScopeLineForm.Meta.fields)
OWN = serializer_of(OwnProcedure, "version", "key", "number", "definition", "approved_by")


class DefinitionForm(RecordForm):
    class Meta:
        model = OwnProcedure
        fields = ["definition"]


class VersionForm(PageForm):
    version = forms.IntegerField(help_text="The one that you read.")


def _described(procedure: Procedure) -> dict[str, Any]:
    """The names that a calibration's set-up, points and readings take."""
    return {
        **{
            name: getattr(procedure, name)
            for name in ("key", "version", "title", "summary", "acclimatisation_hours")
        },
        "standards": [asdict(role) for role in procedure.roles],
        "settings": [asdict(setting) for setting in procedure.settings],
        "checklist": [asdict(check) for check in procedure.checklist],
        "conditions": [
            {"name": c.name, "label": c.label, "unit": c.unit, "limits": c.limits}
            for c in procedure.conditions
        ],
        "options": [
            {"name": f.name, "label": f.label, "default": f.default, "choices": dict(f.choices)}
            for f in procedure.options
        ],
        "measurements": [
            {
                "key": measurement.key,
                "title": measurement.title,
                "needs": measurement.needs,
                "allows": measurement.allows,
                "readings": [
                    {"field": f.name, "label": f.label, "parts": [f"{c.name}.{c.group}" for c in f.columns]}
                    for f in measurement.fields
                    if f.origin is Origin.TYPED
                ],
            }
            for measurement in procedure.measurements
        ],
    }


@extend_schema(summary="The procedures on offer, with the names of their fields", responses=dict)
def procedures(view: ApiView, request: Request) -> Response:
    return Response({"results": [_described(one) for one in selectors.available_procedures()]})


urlpatterns = [
    endpoint("procedures/", "procedures", METROLOGY, get=procedures),
    endpoint(
        "procedures/own/",
        "own_procedures",
        METROLOGY,
        OwnProcedure.objects,
        get=listing(OWN),
        post=creating(services.draft_procedure, DefinitionForm, OWN),
    ),
    endpoint(
        "procedures/own/<int:pk>/",
        "own_procedure",
        METROLOGY,
        OwnProcedure.objects,
        get=showing(OWN),
        patch=changing(services.update_procedure, DefinitionForm, OWN, on="procedure"),
    ),
    endpoint(
        "procedures/own/<int:pk>/approve/",
        "approve_procedure",
        MANAGER,
        OwnProcedure.objects,
        post=doing(services.approve_procedure, VersionForm, OWN, on="procedure"),
    ),
    endpoint(
        "procedures/own/<int:pk>/revise/",
        "revise_procedure",
        MANAGER,
        OwnProcedure.objects,
        post=creating(services.revise_procedure, None, OWN, on="procedure"),
    ),
    endpoint(
        "scope/",
        "scope",
        METROLOGY,
        ScopeLine.objects,
        filters=searching("quantity"),
        get=listing(LINE),
        post=creating(services.add_scope_line, ScopeLineForm, LINE),
    ),
    endpoint(
        "scope/<int:pk>/",
        "scope_line",
        METROLOGY,
        ScopeLine.objects,
        get=showing(LINE),
        patch=changing(services.update_scope_line, ScopeLineForm, LINE, on="line"),
    ),
]
