from functools import partial

from django.core.exceptions import ValidationError
from django.forms import JSONField
from django.http import Http404, HttpResponse
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.accounts.models import Laboratory
from labcal.calibrations.models import Session
from labcal.calibrations.serializers import CalibrationSerializer
from labcal.certificates import (
    corrections_api,
    drafts,
    exports,
    files,
    forms,
    labels,
    layouts,
    protocols,
    readiness,
    services,
    signing,
    time_stamps,
    wording,
)
from labcal.certificates.filters import CertificateFilter
from labcal.certificates.layout_forms import LayoutForm, NotationForm
from labcal.certificates.models import Certificate, Layout, SigningKey
from labcal.certificates.selectors import certificates_for
from labcal.common.access import ADMIN, EVERY_ROLE, MANAGER, METROLOGY, STAFF
from labcal.common.api.bodies import validated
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
    update_handler,
)
from labcal.common.forms import PageForm, ReasonForm
from labcal.common.spreadsheets import FORMATS
from labcal.jobs.api import JOB

CERTIFICATE = serializer_of(
    Certificate,
    *("number", "status", "instrument", "measured_on", "issued_on", "due_on", "verdict", "replaces"),
    serial=serializers.CharField(source="instrument.serial"),
    pdf_url=serializers.HyperlinkedIdentityField("api:pdf"),
    dcc_url=serializers.HyperlinkedIdentityField("api:dcc"),
    verify_url=serializers.HyperlinkedIdentityField(
        "certificates:public", lookup_field="public_token", lookup_url_kwarg="token"
    ),
)
KEY = serializer_of(SigningKey, "subject", "self_signed")
LAYOUT = serializer_of(Layout, "version", *LayoutForm.Meta.fields)


class ApprovedSerializer(CERTIFICATE):  # type: ignore[valid-type,misc]
    warnings = serializers.SerializerMethodField()

    class Meta(CERTIFICATE.Meta):  # type: ignore[name-defined]
        fields = [*CERTIFICATE.Meta.fields, "warnings"]

    def get_warnings(self, certificate: Certificate) -> list[str]:
        return readiness.approval_warnings(self.context["request"].build_absolute_uri("/"))


class NotationSerializer(serializers.Serializer):
    notation = serializers.CharField()
    label_size = serializers.CharField()


class AuthoritySerializer(serializers.Serializer):
    time_stamp_url = serializers.CharField()


class ArchiveForm(PageForm):
    certificates = JSONField(help_text="A list of their ids.")

    def clean_certificates(self) -> list[int]:
        ids = self.cleaned_data["certificates"]
        if not isinstance(ids, list) or any(type(pk) is not int or not 0 < pk < 2**62 for pk in ids):
            raise ValidationError("Must be a list of ids.")
        return ids


@documented(
    forms.ApprovalForm,
    ApprovedSerializer,
    "Approve and issue. Doing it twice gives the same certificate",
    status=201,
)
def approve(view: ApiView, request: Request, pk: int) -> Response:
    session = view.get_object()
    given = validated(forms.ApprovalForm, request.data)
    certificate = services.approve_and_issue(actor=view.actor, session=session, site=view.site, **given)
    return view.respond(ApprovedSerializer, certificate, 201)


@documented(forms.BatchForm, JOB, "Approve several calibrations, given as their digests by id", status=202)
def approve_batch(view: ApiView, request: Request) -> Response:
    given = validated(forms.BatchForm, request.data)
    return view.respond(JOB, services.approve_batch(actor=view.actor, site=view.site, **given), 202)


@extend_schema(
    summary="The label",
    parameters=[OpenApiParameter("size", str, description="In millimetres, such as 57x32.")],
    responses={(200, "*/*"): bytes},
)
def label(view: ApiView, request: Request, pk: int) -> HttpResponse:
    return labels.label(view.get_object(), request.query_params.get("size"))


@extend_schema(summary="The notation of results, and the size of labels", responses=NotationSerializer)
def notation(view: ApiView, request: Request) -> Response:
    return view.respond(NotationSerializer, Laboratory.current())


@documented(NotationForm, NotationSerializer, "Change the notation or the size of labels", partial=True)
def choose_notation(view: ApiView, request: Request) -> Response:
    changes = validated(NotationForm, request.data, instance=Laboratory.current())
    return view.respond(NotationSerializer, layouts.choose_notation(actor=view.actor, **changes))


def _language(code: str) -> str:
    if code not in wording.SECOND_LANGUAGES:
        raise Http404
    return code


@extend_schema(summary="The translation of each English phrase", responses=dict)
def phrases(view: ApiView, request: Request, language: str) -> Response:
    return Response(wording.catalogue(_language(language)))


@extend_schema(summary="Correct some translations", request=dict, responses=dict)
def correct(view: ApiView, request: Request, language: str) -> Response:
    changes = validated(forms.WordingForm, request.data, phrases=wording.catalogue(_language(language)))
    wording.correct(actor=view.actor, language=language, **changes)
    return Response(wording.catalogue(language))


urlpatterns = [
    endpoint(
        "calibrations/<int:pk>/approve/", "approve", MANAGER, Session.objects, secret=True, post=approve
    ),
    endpoint("calibrations/approve/", "approve_batch", MANAGER, secret=True, post=approve_batch),
    endpoint(
        "calibrations/<int:pk>/draft/",
        "draft",
        METROLOGY,
        Session.objects,
        get=download_handler(drafts.draft, "The draft certificate"),
    ),
    endpoint(
        "calibrations/<int:pk>/protocol/",
        "protocol",
        METROLOGY,
        Session.objects,
        get=download_handler(protocols.protocol, "The protocol, with readings and budgets"),
        post=action_handler(protocols.start_protocol, None, JOB, on="session", status=202),
    ),
    endpoint(
        "certificates/",
        "certificates",
        EVERY_ROLE,
        certificates_for,
        filters=CertificateFilter,
        get=list_handler(CERTIFICATE),
    ),
    endpoint(
        "certificates/zip/",
        "archive",
        EVERY_ROLE,
        post=action_handler(files.start_archive, ArchiveForm, JOB, status=202),
    ),
    endpoint(
        "certificates/<int:pk>/", "certificate", EVERY_ROLE, certificates_for, get=detail_handler(CERTIFICATE)
    ),
    endpoint(
        "certificates/<int:pk>/pdf/",
        "pdf",
        EVERY_ROLE,
        certificates_for,
        get=download_handler(partial(files.download_of, kind="pdf"), "The sealed PDF"),
    ),
    endpoint(
        "certificates/<int:pk>/dcc/",
        "dcc",
        EVERY_ROLE,
        certificates_for,
        get=download_handler(partial(files.download_of, kind="xml"), "The Digital Calibration Certificate"),
    ),
    endpoint("certificates/<int:pk>/label/", "label", STAFF, certificates_for, get=label),
    endpoint(
        "certificates/<int:pk>/amend/",
        "amend",
        MANAGER,
        certificates_for,
        post=create_handler(services.amend, forms.AmendmentForm, CalibrationSerializer, on="certificate"),
    ),
    endpoint(
        "certificates/<int:pk>/withdraw/",
        "withdraw",
        MANAGER,
        certificates_for,
        post=action_handler(services.withdraw, ReasonForm, CERTIFICATE, on="certificate"),
    ),
    endpoint(
        "signing-key/",
        "signing_key",
        ADMIN,
        secret=True,
        post=create_handler(signing.install_key, forms.KeyForm, KEY),
    ),
    endpoint(
        "signing-key/time-stamps/",
        "time_stamps",
        ADMIN,
        slow=True,
        post=action_handler(time_stamps.name_authority, forms.AuthorityForm, AuthoritySerializer),
    ),
    *(
        endpoint(
            f"certificates/<int:pk>/results/{format}/",
            f"results_{format}",
            EVERY_ROLE,
            certificates_for,
            get=download_handler(
                partial(exports.results_of, format=format), f"The results as {format.upper()}"
            ),
        )
        for format in FORMATS
    ),
    endpoint(
        "layouts/",
        "layouts",
        MANAGER,
        Layout.objects,
        get=list_handler(LAYOUT),
        post=create_handler(layouts.save_layout, LayoutForm, LAYOUT),
    ),
    endpoint(
        "layouts/<int:pk>/",
        "layout",
        MANAGER,
        Layout.objects,
        get=detail_handler(LAYOUT),
        patch=update_handler(layouts.save_layout, LayoutForm, LAYOUT, on="layout"),
        delete=action_handler(layouts.remove_layout, None, None, on="layout"),
    ),
    endpoint("notation/", "notation", MANAGER, get=notation, patch=choose_notation),
    *corrections_api.urlpatterns,
    endpoint("wording/<slug:language>/", "wording", MANAGER, get=phrases, patch=correct),
]
