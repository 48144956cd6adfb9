from functools import partial

from django.core.exceptions import ValidationError
from django.forms import JSONField
from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.bench.api.sessions import CalibrationSerializer
from labcal.calibrations.models import Session
from labcal.certificates import files, forms, papers, services, signing, wording
from labcal.certificates.filters import CertificateFilter
from labcal.certificates.models import Certificate, SigningKey
from labcal.certificates.selectors import certificates_for
from labcal.common.access import ADMIN, EVERY_ROLE, MANAGER, METROLOGY, STAFF
from labcal.common.api.bodies import through
from labcal.common.api.serializers import serializer_of
from labcal.common.api.views import (
    ApiView,
    creating,
    doing,
    endpoint,
    listing,
    sending,
    showing,
    takes,
)
from labcal.common.forms import PageForm, ReasonForm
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


class ArchiveForm(PageForm):
    certificates = JSONField(help_text="A list of their ids.")

    def clean_certificates(self) -> list[int]:
        ids = self.cleaned_data["certificates"]
        if not isinstance(ids, list) or any(type(one) is not int or not 0 < one < 2**62 for one in ids):
            raise ValidationError("Must be a list of ids.")
        return ids


@takes(
    forms.ApprovalForm,
    CERTIFICATE,
    "Approve and issue. Doing it twice gives the same certificate",
    status=201,
)
def approve(view: ApiView, request: Request, pk: int) -> Response:
    session, given = view.get_object(), through(forms.ApprovalForm, request.data)
    return view.shown(
        CERTIFICATE,
        services.approve_and_issue(actor=view.actor, session=session, site=view.site, **given),
        201,
    )


@takes(forms.BatchForm, JOB, "Approve several calibrations, given as their digests by id", status=202)
def approve_batch(view: ApiView, request: Request) -> Response:
    given = through(forms.BatchForm, request.data)
    return view.shown(JOB, services.approve_batch(actor=view.actor, site=view.site, **given), 202)


def _language(code: str) -> str:
    if code not in wording.SECOND_LANGUAGES:
        raise Http404
    return code


@extend_schema(summary="The translation of each English phrase", responses=dict)
def phrases(view: ApiView, request: Request, language: str) -> Response:
    return Response(wording.catalogue(_language(language)))


@extend_schema(summary="Correct some translations", request=dict, responses=dict)
def correct(view: ApiView, request: Request, language: str) -> Response:
    changes = through(forms.WordingForm, request.data, phrases=wording.catalogue(_language(language)))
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
        get=sending(papers.draft, "The draft certificate"),
    ),
    endpoint(
        "calibrations/<int:pk>/protocol/",
        "protocol",
        METROLOGY,
        Session.objects,
        get=sending(papers.protocol, "The protocol, with readings and budgets"),
    ),
    endpoint(
        "certificates/",
        "certificates",
        EVERY_ROLE,
        certificates_for,
        filters=CertificateFilter,
        get=listing(CERTIFICATE),
    ),
    endpoint(
        "certificates/zip/",
        "archive",
        EVERY_ROLE,
        post=doing(files.start_archive, ArchiveForm, JOB, status=202),
    ),
    endpoint("certificates/<int:pk>/", "certificate", EVERY_ROLE, certificates_for, get=showing(CERTIFICATE)),
    endpoint(
        "certificates/<int:pk>/pdf/",
        "pdf",
        EVERY_ROLE,
        certificates_for,
        get=sending(partial(files.download_of, kind="pdf"), "The sealed PDF"),
    ),
    endpoint(
        "certificates/<int:pk>/dcc/",
        "dcc",
        EVERY_ROLE,
        certificates_for,
        get=sending(partial(files.download_of, kind="xml"), "The Digital Calibration Certificate"),
    ),
    endpoint(
        "certificates/<int:pk>/label/",
        "label",
        STAFF,
        certificates_for,
        get=sending(papers.label, "The label"),
    ),
    endpoint(
        "certificates/<int:pk>/amend/",
        "amend",
        MANAGER,
        certificates_for,
        post=creating(services.amend, forms.AmendmentForm, CalibrationSerializer, on="certificate"),
    ),
    endpoint(
        "certificates/<int:pk>/withdraw/",
        "withdraw",
        MANAGER,
        certificates_for,
        post=doing(services.withdraw, ReasonForm, CERTIFICATE, on="certificate"),
    ),
    endpoint(
        "signing-key/",
        "signing_key",
        ADMIN,
        secret=True,
        post=creating(signing.install_key, forms.KeyForm, KEY),
    ),
    endpoint("wording/<slug:language>/", "wording", MANAGER, get=phrases, patch=correct),
]
