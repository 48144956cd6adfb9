from django.db import transaction
from django.http import HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.generics import get_object_or_404
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common import spreadsheets
from labcal.common.access import MANAGER, METROLOGY, STAFF
from labcal.common.api.bodies import validated
from labcal.common.api.serializers import serializer_of
from labcal.common.api.views import ApiView, detail_handler, documented, endpoint, list_handler
from labcal.common.errors import Refused
from labcal.common.forms import PageForm
from labcal.common.lists import searching
from labcal.importers.data_sheets import LAYOUTS, Row
from labcal.instrument_types import selectors, services, starters
from labcal.instrument_types.api_forms import ApprovalForm, ExportForm, NewTypeForm, RevisionForm
from labcal.instrument_types.exports import export_table
from labcal.instrument_types.models import InstrumentType, TypeVersion
from labcal.instrument_types.tables import rows_of

ABOUT_A_VERSION = ("version", "number", *services.DETAILS, "is_starter", "approved_by", "approved_at")
VERSION = serializer_of(TypeVersion, *ABOUT_A_VERSION)
WHOLE_VERSION = serializer_of(TypeVersion, *ABOUT_A_VERSION, *selectors.TABLES, name="WholeTypeVersion")
TYPE = serializer_of(InstrumentType, "maker", "model", versions=VERSION(many=True))
WHOLE = serializer_of(
    InstrumentType, "maker", "model", name="WholeInstrumentType", versions=WHOLE_VERSION(many=True)
)


def _draft(view: ApiView) -> TypeVersion:
    if draft := selectors.draft_of(view.get_object()):
        return draft
    raise Refused("This type has no draft. Revise it first.")


def _take_tables(fields: dict[str, list[Row] | None]) -> services.Tables:
    """Takes the tables that were sent out of a form's data, which leaves the details."""
    tables = {key: fields.pop(key) for key in LAYOUTS}
    return {key: rows for key, rows in tables.items() if rows is not None}


@documented(NewTypeForm, WHOLE, "Add a type, as a draft", status=201)
def create(view: ApiView, request: Request) -> Response:
    fields = validated(NewTypeForm, request.data)
    tables = _take_tables(fields)
    return view.respond(WHOLE, services.create_type(actor=view.actor, tables=tables, **fields).type, 201)


@documented(RevisionForm, WHOLE, "Start the next version, or change its draft", partial=True)
def revise(view: ApiView, request: Request, pk: int) -> Response:
    instrument_type = view.get_object()
    fields = validated(RevisionForm, request.data)
    tables = _take_tables(fields)
    given = {name: value for name, value in fields.items() if name in request.data}
    with transaction.atomic():
        draft = services.revise_type(actor=view.actor, instrument_type=instrument_type)
        if tables or given:
            services.update_draft(actor=view.actor, draft=draft, tables=tables, **given)
    return view.respond(WHOLE, instrument_type)


@documented(ApprovalForm, WHOLE, "Approve the draft")
def approve(view: ApiView, request: Request, pk: int) -> Response:
    approved = services.approve_draft(
        actor=view.actor, draft=_draft(view), **validated(ApprovalForm, request.data)
    )
    return view.respond(WHOLE, approved.type)


@documented(None, None, "Discard the draft", status=204)
def discard(view: ApiView, request: Request, pk: int) -> Response:
    services.discard_draft(actor=view.actor, draft=_draft(view))
    return Response(status=204)


@documented(None, TYPE(many=True), "Add the starter types that are missing, as drafts", status=201)
def add_starters(view: ApiView, request: Request) -> Response:
    validated(PageForm, request.data)
    drafts = starters.add_starters(actor=view.actor)
    return Response(TYPE([draft.type for draft in drafts], many=True).data, 201)


@extend_schema(
    summary="A table as a file",
    parameters=[
        OpenApiParameter("table", enum=list(LAYOUTS), default="specification"),
        OpenApiParameter("file_type", enum=spreadsheets.FORMATS, default="csv"),
        OpenApiParameter(
            "number", int, description="Of the version. By default the one in force, or else the draft."
        ),
    ],
    responses={(200, "*/*"): bytes},
)
def export(view: ApiView, request: Request, pk: int) -> HttpResponse:
    versions = view.get_object().versions
    asked = validated(ExportForm, request.query_params.dict())
    if asked["number"]:
        version = get_object_or_404(versions.all(), number=asked["number"])
    else:
        version = versions.exclude(approved_by=None).last() or versions.get()
    layout = LAYOUTS[asked["table"]]
    return export_table(layout, rows_of(version, layout), of=version, format=asked["file_type"])


urlpatterns = [
    endpoint(
        "types/",
        "types",
        STAFF,
        selectors.types_with_versions(),
        filters=searching("maker", "model"),
        get=list_handler(TYPE),
        post=create,
    ),
    endpoint("types/starters/", "starter_types", MANAGER, InstrumentType.objects, post=add_starters),
    endpoint("types/<int:pk>/", "type", STAFF, InstrumentType.objects, get=detail_handler(WHOLE)),
    endpoint("types/<int:pk>/revise/", "revise_type", METROLOGY, InstrumentType.objects, post=revise),
    endpoint("types/<int:pk>/approve/", "approve_type", MANAGER, InstrumentType.objects, post=approve),
    endpoint("types/<int:pk>/draft/", "type_draft", METROLOGY, InstrumentType.objects, delete=discard),
    endpoint("types/<int:pk>/export/", "export_type", STAFF, InstrumentType.objects, get=export),
]
