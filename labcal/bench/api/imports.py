"""Files of readings, sweeps and conditions."""

from collections.abc import Callable

from django.urls import URLPattern
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.bench.api.points import POINTS, PointSerializer
from labcal.bench.api.sessions import CalibrationSerializer
from labcal.bench.import_forms import ChoiceForm, ClimateForm, SweepForm
from labcal.calibrations.models import Session
from labcal.calibrations.services import imports
from labcal.common.access import TECHNICIAN
from labcal.common.api.bodies import validated
from labcal.common.api.schema import TEXT, body_of
from labcal.common.api.views import ApiView, documented, endpoint
from labcal.common.forms import UploadForm
from labcal.importers.extraction import Remark
from labcal.importers.readings import open_log
from procedures.gum import checks

_MOST_LINES = 50


def _notes() -> serializers.Field:
    return serializers.ListField(
        child=serializers.CharField(), help_text="What the page's preview would say."
    )


class ImportedPointSerializer(PointSerializer):
    notes = _notes()


class ImportedCalibrationSerializer(CalibrationSerializer):
    notes = _notes()

    class Meta(CalibrationSerializer.Meta):
        fields = [*CalibrationSerializer.Meta.fields, "notes"]


@documented(
    UploadForm,
    ImportedPointSerializer,
    "Import a file of readings",
    status=201,
    cell={**TEXT, "example": "indication/"},
    **body_of(ChoiceForm)["properties"],
)
def import_log(view: ApiView, request: Request, pk: int) -> Response:
    point = view.get_object()
    given = dict(checks.mapping(request.data, ""))
    name, content = validated(UploadForm, {"file": given.pop("file", None)})["file"]
    cells = imports.columns_of(point)
    choices = validated(ChoiceForm, {"cell": next(iter(cells), ""), **given}, cells=cells)
    cell = cells[choices.pop("cell")]
    log = open_log(content, **{key: choices.pop(key) or None for key in ("sheet", "separator", "encoding")})
    series = imports.series_for(cell, log, **choices)
    imports.import_series(actor=view.actor, point=point, cell=cell, series=series, name=name, content=content)
    answer = view.respond(PointSerializer, point, 201)
    answer.data["notes"] = [
        *series.notes,
        *_about_lines(series.excluded, "left out"),
        *_about_lines(series.flags, "kept, but doubtful"),
    ]
    return answer


def _about_lines(remarks: list[Remark], fate: str) -> list[str]:
    notes = [f"Line {remark.line} is {fate}: {remark.reason}." for remark in remarks[:_MOST_LINES]]
    if len(remarks) > _MOST_LINES:
        notes.append(f"{len(remarks) - _MOST_LINES} more lines are {fate}.")
    return notes


def _into_session(
    name: str,
    form: type[UploadForm],
    read: Callable[..., imports.LoggedConditions | imports.SweptPoints],
    enter: Callable[..., Session],
) -> URLPattern:
    @documented(form, ImportedCalibrationSerializer, f"Import {name}")
    def post(view: ApiView, request: Request, pk: int) -> Response:
        session = view.get_object()
        choices = validated(form, request.data)
        contents = read(session=session, **choices)
        session = enter(actor=view.actor, session=session, file=choices["file"], read=contents)
        answer = view.respond(CalibrationSerializer, session)
        answer.data["notes"] = contents.notes
        return answer

    return endpoint(f"calibrations/<int:pk>/{name}/", name, TECHNICIAN, Session.objects, post=post)


urlpatterns = [
    endpoint("calibrations/points/<int:pk>/import/", "import_log", TECHNICIAN, POINTS, post=import_log),
    _into_session("climate", ClimateForm, imports.logged_conditions, imports.enter_conditions),
    _into_session("sweep", SweepForm, imports.swept_points, imports.enter_sweep),
]
