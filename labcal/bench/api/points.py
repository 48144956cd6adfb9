from functools import partial

from django import forms
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.bench.point_forms import NewPointsForm, PointForm
from labcal.calibrations.assembly import build_point_record
from labcal.calibrations.models import Point, Reading, Session
from labcal.calibrations.services import points, readings
from labcal.common.access import METROLOGY, TECHNICIAN
from labcal.common.api.bodies import validated
from labcal.common.api.schema import TEXT
from labcal.common.api.views import (
    ApiView,
    action_handler,
    create_handler,
    detail_handler,
    documented,
    endpoint,
    update_handler,
)
from labcal.common.errors import Refused
from labcal.common.forms import PageForm, ReasonForm
from procedures.gum import checks

POINTS = Point.objects.filter(removed=False).select_related("session")


class PointSerializer(serializers.Serializer):
    """A point with its readings and budget, as in a calibration's `record.points`."""

    id = serializers.IntegerField()
    readings = serializers.ListField(child=serializers.DictField())
    result = serializers.DictField(allow_null=True)
    objections = serializers.ListField(child=serializers.DictField())

    def to_representation(self, point: Point) -> dict[str, object]:
        return dict(build_point_record(point))


class CellForm(PageForm):
    field = forms.CharField(max_length=80)
    part = forms.CharField(max_length=80, required=False, help_text="A column, or mean, s or n.")


class CorrectionForm(PageForm):
    text = forms.CharField(max_length=200, required=False)


@documented(
    None,
    dict,
    "Add a point for each line of nominal values at each line of frequencies",
    status=201,
    measurement=TEXT,
    nominal=TEXT,
    frequency=TEXT,
    range=TEXT,
    function=TEXT,
    variant=TEXT,
    test_level=TEXT,
    instruction=TEXT,
)
def add_points(view: ApiView, request: Request, pk: int) -> Response:
    session = view.get_object()
    added = points.add_points(
        actor=view.actor, session=session, **validated(NewPointsForm, request.data, session=session)
    )
    return Response({"points": [point.pk for point in added]}, 201)


def _is_a_reading(value: object) -> bool:
    return type(value) in (str, int) and bool(str(value).strip())


@documented(
    CellForm,
    PointSerializer,
    "Add readings to the end of a series",
    status=201,
    values={"type": "array", "items": TEXT},
)
def add_readings(view: ApiView, request: Request, pk: int) -> Response:
    """Text that is no number is kept with its `error`, as on the page, until it is corrected or excluded."""
    point = view.get_object()
    given = dict(checks.mapping(request.data, ""))
    values = given.pop("values", None)
    if not isinstance(values, list) or not values or not all(map(_is_a_reading, values)):
        raise Refused("Must be a list of readings, as text or numbers.", "values")
    cell = validated(CellForm, given)
    entries = [readings.Entry(text=str(value), decimal_mark=".", **cell) for value in values]
    readings.enter_readings(actor=view.actor, point=point, entries=entries)
    return view.respond(PointSerializer, point, 201)


@documented(CorrectionForm, PointSerializer, "Correct a reading. The original is kept")
def correct(view: ApiView, request: Request, pk: int) -> Response:
    old = view.get_object()
    text = validated(CorrectionForm, request.data)["text"]
    entry = readings.Entry(old.field, text, old.part, old.row, replaces=old.pk, decimal_mark=".")
    readings.enter_readings(actor=view.actor, point=old.point, entries=[entry])
    return view.respond(PointSerializer, old.point)


urlpatterns = [
    endpoint("calibrations/<int:pk>/points/", "points", TECHNICIAN, Session.objects, post=add_points),
    endpoint(
        "calibrations/points/<int:pk>/",
        "point",
        METROLOGY,
        POINTS,
        get=detail_handler(PointSerializer),
        patch=update_handler(points.update_point, PointForm, PointSerializer, on="point"),
    ),
    endpoint(
        "calibrations/points/<int:pk>/remove/",
        "remove_point",
        TECHNICIAN,
        POINTS,
        post=action_handler(points.remove_point, ReasonForm, None, on="point"),
    ),
    endpoint(
        "calibrations/points/<int:pk>/as-left/",
        "as_left",
        TECHNICIAN,
        POINTS,
        post=create_handler(points.add_as_left, None, PointSerializer, on="point"),
    ),
    endpoint("calibrations/points/<int:pk>/readings/", "readings", TECHNICIAN, POINTS, post=add_readings),
    endpoint("calibrations/readings/<int:pk>/", "reading", TECHNICIAN, Reading.objects, patch=correct),
    *(
        endpoint(
            f"calibrations/readings/<int:pk>/{name}/",
            name,
            TECHNICIAN,
            Reading.objects,
            post=action_handler(
                partial(readings.set_excluded, excluded=name == "exclude"),
                ReasonForm,
                PointSerializer,
                on="reading",
            ),
        )
        for name in ("exclude", "include")
    ),
]
