"""The calls of `labcal run`."""

from datetime import MAXYEAR, MINYEAR, datetime

from django import forms
from django.utils.text import Truncator
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.bench.api.points import PointSerializer
from labcal.calibrations.assembly import build_point_record
from labcal.calibrations.loading import register_for
from labcal.calibrations.models import Point, Session
from labcal.calibrations.run_plans import plan_for_run
from labcal.calibrations.services import runs
from labcal.common.access import TECHNICIAN
from labcal.common.api.bodies import validated, validated_rows
from labcal.common.api.schema import body_of
from labcal.common.api.views import ApiView, documented, endpoint
from labcal.common.errors import Refused
from labcal.common.forms import PageForm, cleaned
from labcal.equipment.models import Instrument
from procedures.gum import checks

MOST_IN_A_LIST = 100
MOST_COUNTED = 10**8
LONGEST_MESSAGE = 500


def _count() -> forms.IntegerField:
    return forms.IntegerField(min_value=0, max_value=MOST_COUNTED, initial=0)


class PlanForm(PageForm):
    drafts = forms.BooleanField(required=False)


class RunForm(PageForm):
    key = forms.CharField(max_length=32, help_text="Chosen by the runner, and the same throughout a run.")


class StartForm(RunForm):
    simulated = forms.BooleanField(required=False)
    trial = forms.BooleanField(required=False, help_text="It stores no readings.")


class HeldForm(PageForm):
    instrument = forms.ModelChoiceField(Instrument.objects.all())


class ReportForm(RunForm):
    point = forms.ModelChoiceField(Point.objects.all(), required=False)
    meter = forms.ModelChoiceField(
        Instrument.objects.all(), required=False, help_text="Whose display is awaited."
    )
    message = forms.CharField(required=False)
    awaits_entry = forms.BooleanField(required=False)
    columns = _count()
    done = _count()
    total = _count()
    seconds_left = forms.IntegerField(min_value=0, max_value=MOST_COUNTED, required=False)
    ended = forms.BooleanField(required=False)

    def clean_message(self) -> str:
        return Truncator(self.cleaned_data["message"]).chars(LONGEST_MESSAGE)


class IdentityForm(HeldForm):
    reply = forms.CharField(max_length=200, required=False)
    typed_serial = forms.CharField(max_length=200, required=False)
    commands = forms.CharField(max_length=500, required=False)


class BatchForm(PageForm):
    batch = forms.CharField(max_length=32, help_text="A batch that is sent again is not stored again.")
    key = forms.CharField(max_length=32, help_text="That of the point's step in the plan.")
    simulated = forms.BooleanField(required=False)


class ReadingForm(PageForm):
    text = forms.CharField(max_length=200)
    reply = forms.CharField(max_length=200, required=False, strip=False, help_text="Empty if it was typed.")
    taken_at = forms.DateTimeField()

    def clean_taken_at(self) -> datetime:
        taken_at = self.cleaned_data["taken_at"]
        if not MINYEAR < taken_at.year < MAXYEAR:  # in UTC it might be no date at all
            raise forms.ValidationError("This is not the time of a reading.")
        return taken_at


def _list_of(form: type[PageForm]) -> dict[str, object]:
    return {"type": "array", "items": body_of(form), "maxItems": MOST_IN_A_LIST}


def _with_list(request: Request, name: str) -> tuple[dict[str, object], list[object]]:
    """The body without its list, and the list."""
    given = dict(checks.mapping(request.data, ""))
    rows = given.pop(name, None)
    if not isinstance(rows, list) or len(rows) > MOST_IN_A_LIST:
        raise Refused(f"Must be a list of at most {MOST_IN_A_LIST}.", name)
    return given, rows


@extend_schema(
    summary="What each instrument must source or measure at each point, and its commands",
    parameters=[OpenApiParameter("drafts", bool, description="Take the commands of the types' drafts.")],
    responses=dict,
)
def plan(view: ApiView, request: Request, pk: int) -> Response:
    session = view.get_object()
    runs.require_runnable(session)
    drafts = cleaned(PlanForm(request.query_params, user=None))["drafts"]
    return Response(plan_for_run(view.actor, session, drafts=drafts).to_json())


@documented(
    StartForm, None, "Start a run, which holds its instruments", status=204, instruments=_list_of(HeldForm)
)
def start(view: ApiView, request: Request, pk: int) -> Response:
    session = view.get_object()
    given, rows = _with_list(request, "instruments")
    instruments = [row["instrument"] for row in validated_rows(HeldForm, rows, "instruments")]
    runs.start_run(actor=view.actor, session=session, instruments=instruments, **validated(StartForm, given))
    return Response(status=204)


@documented(ReportForm, dict, "Say what the run is doing, and learn how many readings its point has")
def report(view: ApiView, request: Request, pk: int) -> Response:
    session = view.get_object()
    entered = runs.report_run(actor=view.actor, session=session, **validated(ReportForm, request.data))
    return Response({"entered": entered})


@documented(
    RunForm, None, "Log how the instruments were identified", status=204, identities=_list_of(IdentityForm)
)
def identify(view: ApiView, request: Request, pk: int) -> Response:
    session = view.get_object()
    given, rows = _with_list(request, "identities")
    identities = [runs.Identity(**row) for row in validated_rows(IdentityForm, rows, "identities")]
    runs.record_identities(
        actor=view.actor, session=session, identities=identities, **validated(RunForm, given)
    )
    return Response(status=204)


@documented(BatchForm, PointSerializer, "Add a run's readings", status=201, readings=_list_of(ReadingForm))
def add_batch(view: ApiView, request: Request, pk: int) -> Response:
    point = view.get_object()
    given, rows = _with_list(request, "readings")
    readings = [runs.RunReading(**row) for row in validated_rows(ReadingForm, rows, "readings")]
    if not readings:
        raise Refused("A batch has at least one reading.", "readings")
    register = runs.store_batch(
        actor=view.actor, point=point, readings=readings, **validated(BatchForm, given)
    )
    return Response(build_point_record(point, lambda needs: register or register_for(needs)), 201)


urlpatterns = [
    endpoint(
        "calibrations/<int:pk>/run/", "run", TECHNICIAN, Session.objects, get=plan, post=start, patch=report
    ),
    endpoint(
        "calibrations/<int:pk>/run/identities/", "run_identities", TECHNICIAN, Session.objects, post=identify
    ),
    endpoint(
        "calibrations/points/<int:pk>/batches/",
        "batches",
        TECHNICIAN,
        Point.objects.select_related("session"),
        post=add_batch,
    ),
]
