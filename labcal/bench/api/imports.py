"""Files of readings, sweeps and conditions."""

from django import forms
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.bench.api.points import POINTS, PointSerializer
from labcal.bench.api.sessions import step
from labcal.bench.import_forms import ChoiceForm, ClimateForm
from labcal.calibrations.services import imports
from labcal.common.access import TECHNICIAN
from labcal.common.api.bodies import through
from labcal.common.api.schema import TEXT, body_of
from labcal.common.api.views import ApiView, endpoint, takes
from labcal.common.forms import UploadForm
from labcal.importers.readings import open_log
from procedures.gum import checks


class FileForm(UploadForm):
    sheet = forms.CharField(required=False)
    encoding = forms.CharField(required=False)


@takes(
    FileForm,
    PointSerializer,
    "Import a file of readings",
    status=201,
    cell={**TEXT, "example": "indication/"},
    column={"type": "integer"},
    **body_of(ChoiceForm)["properties"],
)
def import_log(view: ApiView, request: Request, pk: int) -> Response:
    point, given = view.get_object(), dict(checks.mapping(request.data, ""))
    about = through(FileForm, {key: given.pop(key) for key in FileForm.base_fields if key in given})
    name, content = about["file"]
    log, cells = (
        open_log(content, sheet=about["sheet"] or None, encoding=about["encoding"] or None),
        imports.columns_of(point),
    )
    choices = through(ChoiceForm, {"cell": next(iter(cells), ""), **given}, log=log, cells=cells)
    cell = cells[choices.pop("cell")]
    series = imports.series_for(
        cell, log, **{key: value for key, value in choices.items() if key not in about}
    )
    imports.import_series(actor=view.actor, point=point, cell=cell, series=series, name=name, content=content)
    return view.shown(PointSerializer, point, 201)


urlpatterns = [
    endpoint("calibrations/points/<int:pk>/import/", "import_log", TECHNICIAN, POINTS, post=import_log),
    step("climate", TECHNICIAN, imports.import_climate, ClimateForm),
    step("sweep", TECHNICIAN, imports.import_sweep, UploadForm),
]
