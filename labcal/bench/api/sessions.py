from django import forms
from django.urls import URLPattern
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.bench.adjustment_form import AdjustmentForm
from labcal.bench.filters import SessionFilter
from labcal.bench.set_up_forms import NameForm, WholeSetUpForm
from labcal.bench.steps import AT_ONCE, WITH_REASON, Service
from labcal.calibrations.models import Attachment, PointList, Session
from labcal.calibrations.serializers import SUMMARY, CalibrationSerializer
from labcal.calibrations.services import adjusting, points, review, sessions
from labcal.common.access import MANAGER, METROLOGY, TECHNICIAN, Roles
from labcal.common.api.bodies import validated
from labcal.common.api.schema import TEXT
from labcal.common.api.serializers import serializer_of
from labcal.common.api.views import (
    ApiView,
    action_handler,
    create_handler,
    detail_handler,
    documented,
    download_handler,
    endpoint,
    list_handler,
)
from labcal.common.downloads import download_stored
from labcal.common.forms import PageForm, ReasonForm
from labcal.common.lists import searching
from labcal.equipment.models import Instrument

SESSION = serializer_of(Session, *SUMMARY)
POINT_LIST = serializer_of(PointList, "name", "procedure", "maker", "model")


class OpeningForm(PageForm):
    instrument = forms.ModelChoiceField(Instrument.objects.all())
    procedure = forms.CharField(max_length=80)
    point_list = forms.ModelChoiceField(
        PointList.objects.all(), required=False, help_text="Start from saved points."
    )
    repeat = forms.ModelChoiceField(
        Session.objects.all(), required=False, help_text="Start from that calibration's."
    )
    from_type = forms.BooleanField(
        required=False, help_text="Start from the test points of the instrument's type."
    )


class DepartureForm(ReasonForm):
    key = forms.CharField(required=False, help_text="That of the objection.")
    message = forms.CharField(required=False, help_text="That of the objection, in place of its key.")


@extend_schema(summary="Change the set-up", request=dict, responses=CalibrationSerializer)
def set_up(view: ApiView, request: Request, pk: int) -> Response:
    """Keys are those of the record, or a group of `procedures/` and a name, as in `conditions.temperature`."""
    session = view.get_object()
    changes = validated(WholeSetUpForm, request.data, instance=session)
    named = [key.removeprefix("standards.") for key in request.data if key.startswith("standards.")]
    session = sessions.update_session(actor=view.actor, session=session, restated=named, **changes)
    return view.respond(CalibrationSerializer, session)


@documented(
    None,
    CalibrationSerializer,
    "Record an adjustment, and add the points to measure as left",
    adjustment=TEXT,
    functions={"type": "array", "items": TEXT},
    others_unaffected={"type": "boolean"},
)
def adjust(view: ApiView, request: Request, pk: int) -> Response:
    """Without `functions`, those with a failure are measured again, or all if none has failed."""
    session = view.get_object()
    details = validated(AdjustmentForm, request.data, session=session)
    session = adjusting.record_adjustment(actor=view.actor, session=session, **details)
    return view.respond(CalibrationSerializer, session)


def step(name: str, roles: Roles, service: Service, form: type[PageForm] | None = None) -> URLPattern:
    post = action_handler(service, form, CalibrationSerializer, on="session")
    return endpoint(
        f"calibrations/<int:pk>/{name}/",
        name,
        roles,
        Session.objects,
        slow=name in ("submit", "refresh"),
        post=post,
    )


urlpatterns = [
    endpoint(
        "calibrations/",
        "sessions",
        METROLOGY,
        Session.objects,
        filters=SessionFilter,
        get=list_handler(SESSION),
        post=create_handler(sessions.open_session, OpeningForm, CalibrationSerializer),
    ),
    endpoint(
        "calibrations/<int:pk>/",
        "session",
        METROLOGY,
        Session.objects,
        get=detail_handler(CalibrationSerializer),
        patch=set_up,
    ),
    *(step(name, METROLOGY, service) for name, (service, _) in AT_ONCE.items()),
    *(step(name, METROLOGY, service, ReasonForm) for name, (service, _) in WITH_REASON.items()),
    endpoint("calibrations/<int:pk>/adjust/", "adjust", TECHNICIAN, Session.objects, post=adjust),
    step("accept", MANAGER, review.accept_departure, DepartureForm),
    endpoint(
        "calibrations/<int:pk>/save-points/",
        "save_list",
        METROLOGY,
        Session.objects,
        post=create_handler(points.save_point_list, NameForm, POINT_LIST, on="session"),
    ),
    endpoint(
        "calibrations/files/<int:pk>/",
        "attachment",
        METROLOGY,
        Attachment.objects,
        get=download_handler(
            lambda attachment: download_stored(attachment.file), "An imported file, as it came"
        ),
    ),
    endpoint(
        "point-lists/",
        "point_lists",
        METROLOGY,
        PointList.objects,
        filters=searching("name", "maker", "model"),
        get=list_handler(POINT_LIST),
    ),
    endpoint(
        "point-lists/<int:pk>/",
        "point_list",
        METROLOGY,
        PointList.objects,
        delete=action_handler(points.remove_point_list, None, None, on="point_list"),
    ),
]
