"""Calibration sessions for programs. The pages' forms check what is sent, with a decimal point."""

from typing import Any

from django.forms import BaseForm
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.bench import forms
from labcal.bench.filters import SessionFilter
from labcal.bench.views.sessions import AT_ONCE, WITH_REASON
from labcal.calibrations import assembly, selectors
from labcal.calibrations.evaluation import Evaluator
from labcal.calibrations.models import Point, Session
from labcal.calibrations.services import points, readings, sessions
from labcal.common.access import METROLOGY
from labcal.common.api import ApiView, Collection
from labcal.common.errors import Refused
from labcal.common.forms import ReasonForm, cleaned
from procedures.gum import checks


class SessionSerializer(serializers.ModelSerializer):
    class Meta:
        model = Session
        fields = ["id", "version", "instrument", "procedure", "state", "state_reason", "measured_on"]
        read_only_fields = ["state", "measured_on"]


class EntriesSerializer(serializers.Serializer):
    field = serializers.CharField()
    part = serializers.CharField(default="", allow_blank=True)
    values = serializers.ListField(child=serializers.CharField(max_length=200), min_length=1)


def _through(form_class: Any, given: Any, **arguments: Any) -> dict[str, Any]:
    """Keys are the form's field names, such as `conditions.temperature`. Those left out keep their values."""
    blank: BaseForm = form_class(user=None, **arguments)
    checks.keys(checks.mapping(given, ""), list(blank.fields))
    for name, value in given.items():
        if isinstance(value, list | dict):
            raise Refused("Must be text or a number.", name)
    texts = {name: value if value is None else str(value) for name, value in given.items()}
    return cleaned(
        form_class({**{field.name: field.value() for field in blank}, **texts}, user=None, **arguments)
    )


class SessionView(ApiView):
    roles = METROLOGY
    queryset = selectors.sessions()
    serializer_class = SessionSerializer

    def whole(self, session: Session) -> Response:
        submission = assembly.submission_of(session)
        return Response(
            {
                **SessionSerializer(session).data,
                "digest": submission and submission.digest,
                "record": assembly.record_of(session),
            }
        )


class Sessions(SessionView, Collection):
    filterset_class = SessionFilter
    create = sessions.open_session


@extend_schema(request=dict, responses=dict)
class OneSession(SessionView):
    def get(self, request: Request, pk: int) -> Response:
        return self.whole(self.get_object())

    def patch(self, request: Request, pk: int) -> Response:
        session = self.get_object()
        return self.whole(
            sessions.update_session(
                actor=self.actor, session=session, **_through(forms.SetUpForm, request.data, instance=session)
            )
        )


class Points(SessionView):
    @extend_schema(request=dict, responses={201: dict})
    def post(self, request: Request, pk: int) -> Response:
        session = self.get_object()
        added = points.add_points(
            actor=self.actor, session=session, **_through(forms.NewPointsForm, request.data, session=session)
        )
        return Response({"points": [point.pk for point in added]}, 201)


class Readings(SessionView):
    @extend_schema(request=EntriesSerializer, responses={201: dict})
    def post(self, request: Request, pk: int) -> Response:
        """Adds readings to the end of a series, and answers with the point and its budget."""
        point, given = get_object_or_404(Point, pk=pk), self.given(EntriesSerializer)
        entries = [
            readings.Entry(given["field"], text, given["part"], decimal_mark=".") for text in given["values"]
        ]
        readings.enter_readings(actor=self.actor, point=point, entries=entries)
        return Response(Evaluator(point.session).point(point), 201)


class Step(SessionView):
    step = ""

    @extend_schema(request=dict, responses=dict)
    def post(self, request: Request, pk: int) -> Response:
        reason = _through(ReasonForm, request.data) if self.step in WITH_REASON else {}
        service, _ = {**AT_ONCE, **WITH_REASON}[self.step]
        return self.whole(service(actor=self.actor, session=self.get_object(), **reason))


urlpatterns = [
    path("calibrations/", Sessions.as_view(), name="sessions"),
    path("calibrations/<int:pk>/", OneSession.as_view(), name="session"),
    path("calibrations/<int:pk>/points/", Points.as_view(), name="points"),
    path("calibrations/points/<int:pk>/readings/", Readings.as_view(), name="readings"),
    *(
        path(f"calibrations/<int:pk>/{name}/", Step.as_view(step=name), name=name)
        for name in (*AT_ONCE, *WITH_REASON)
    ),
]
