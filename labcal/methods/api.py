from dataclasses import asdict

from django import forms
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import MANAGER, METROLOGY
from labcal.common.api.bodies import validated
from labcal.common.api.serializers import serializer_of
from labcal.common.api.views import (
    ApiView,
    action_handler,
    create_handler,
    detail_handler,
    endpoint,
    list_handler,
    update_handler,
)
from labcal.common.forms import PageForm, ReasonForm, RecordForm
from labcal.common.lists import searching
from labcal.methods import selectors, services
from labcal.methods.forms import AmbientLimitsForm, ScopeLineForm
from labcal.methods.models import OwnProcedure, ScopeLine
from labcal.methods.views.ambient import procedure_or_404
from procedures.catalog.declaration import Measurement, Origin, Procedure

LINE = serializer_of(ScopeLine, "version", *ScopeLineForm.Meta.fields)
OWN = serializer_of(OwnProcedure, "version", "key", "number", "definition", "approved_by")


class DefinitionForm(RecordForm):
    class Meta:
        model = OwnProcedure
        fields = ["definition"]


class VersionForm(PageForm):
    version = forms.IntegerField(help_text="The version that you have read.")


def _described_measurement(measurement: Measurement) -> dict[str, object]:
    readings = [
        {
            "field": field.name,
            "label": field.label,
            "parts": [f"{column.name}.{column.group}" for column in field.columns],
        }
        for field in measurement.fields
        if field.origin is Origin.TYPED
    ]
    return {
        "key": measurement.key,
        "title": measurement.title,
        "needs": measurement.needs,
        "allows": measurement.allows,
        "readings": readings,
    }


def _described(procedure: Procedure) -> dict[str, object]:
    """The names that a calibration's set-up, points and readings take."""
    return {
        "key": procedure.key,
        "version": procedure.version,
        "title": procedure.title,
        "summary": procedure.summary,
        "acclimatisation_hours": procedure.acclimatisation_hours,
        "standards": [
            {name: value for name, value in asdict(role).items() if name != "operates"}
            for role in procedure.roles
        ],
        "settings": [asdict(setting) for setting in procedure.settings],
        "checklist": [asdict(check) for check in procedure.checklist],
        "conditions": [
            {
                "name": condition.name,
                "label": condition.label,
                "unit": condition.unit,
                "limits": condition.limits,
            }
            for condition in procedure.conditions
        ],
        "options": [
            {
                "name": option.name,
                "label": option.label,
                "default": option.default,
                "choices": dict(option.choices),
            }
            for option in procedure.options
        ],
        "measurements": [_described_measurement(measurement) for measurement in procedure.measurements],
    }


@extend_schema(summary="The procedures on offer, with the names of their fields", responses=dict)
def procedures(view: ApiView, request: Request) -> Response:
    return Response({"results": [_described(procedure) for procedure in selectors.available_procedures()]})


@extend_schema(summary="The laboratory's own ambient limits for a procedure", responses=dict)
def ambient_limits(view: ApiView, request: Request, key: str) -> Response:
    """Keys are such as `laboratory.temperature.low` and `on_site.temperature.high`."""
    form = AmbientLimitsForm(user=None, procedure=procedure_or_404(key))
    return Response({field.name: field.value() for field in form})


@extend_schema(summary="Change the ambient limits", request=dict, responses=dict)
def set_ambient_limits(view: ApiView, request: Request, key: str) -> Response:
    given = validated(AmbientLimitsForm, request.data, procedure=procedure_or_404(key))
    services.set_ambient_limits(actor=view.actor, procedure=key, **given)
    return ambient_limits(view, request, key)


urlpatterns = [
    endpoint(
        "ambient-limits/<str:key>/", "ambient_limits", METROLOGY, get=ambient_limits, patch=set_ambient_limits
    ),
    endpoint(
        "procedures/own/<int:pk>/retire/",
        "retire_procedure",
        MANAGER,
        OwnProcedure.objects,
        post=action_handler(services.retire_procedure, ReasonForm, OWN, on="procedure"),
    ),
    endpoint(
        "procedures/own/<int:pk>/reinstate/",
        "reinstate_procedure",
        MANAGER,
        OwnProcedure.objects,
        post=action_handler(services.reinstate_procedure, None, OWN, on="procedure"),
    ),
    endpoint("procedures/", "procedures", METROLOGY, get=procedures),
    endpoint(
        "procedures/own/",
        "own_procedures",
        METROLOGY,
        OwnProcedure.objects,
        get=list_handler(OWN),
        post=create_handler(services.draft_procedure, DefinitionForm, OWN),
    ),
    endpoint(
        "procedures/own/<int:pk>/",
        "own_procedure",
        METROLOGY,
        OwnProcedure.objects,
        get=detail_handler(OWN),
        patch=update_handler(services.update_procedure, DefinitionForm, OWN, on="procedure"),
    ),
    endpoint(
        "procedures/own/<int:pk>/approve/",
        "approve_procedure",
        MANAGER,
        OwnProcedure.objects,
        post=action_handler(services.approve_procedure, VersionForm, OWN, on="procedure"),
    ),
    endpoint(
        "procedures/own/<int:pk>/revise/",
        "revise_procedure",
        MANAGER,
        OwnProcedure.objects,
        post=create_handler(services.revise_procedure, None, OWN, on="procedure"),
    ),
    endpoint(
        "scope/",
        "scope",
        METROLOGY,
        ScopeLine.objects,
        filters=searching("quantity"),
        get=list_handler(LINE),
        post=create_handler(services.add_scope_line, ScopeLineForm, LINE),
    ),
    endpoint(
        "scope/<int:pk>/",
        "scope_line",
        METROLOGY,
        ScopeLine.objects,
        get=detail_handler(LINE),
        patch=update_handler(services.update_scope_line, ScopeLineForm, LINE, on="line"),
    ),
]
