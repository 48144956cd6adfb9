from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.calibrations.models import Session
from labcal.certificates.files import download_of
from labcal.certificates.filters import CertificateFilter
from labcal.certificates.models import Certificate
from labcal.certificates.selectors import certificates_for
from labcal.certificates.services import approve_and_issue
from labcal.common.access import CUSTOMER, MANAGER, STAFF
from labcal.common.api import ApiView, Detail, Listing


class CertificateSerializer(serializers.ModelSerializer):
    serial = serializers.CharField(source="instrument.serial")
    pdf_url = serializers.HyperlinkedIdentityField("api:pdf")
    dcc_url = serializers.HyperlinkedIdentityField("api:dcc")
    verify_url = serializers.HyperlinkedIdentityField(
        "certificates:public", lookup_field="public_token", lookup_url_kwarg="token"
    )

    class Meta:
        model = Certificate
        fields = [
            "id",
            "number",
            "status",
            "instrument",
            "serial",
            "measured_on",
            "issued_on",
            "due_on",
            "verdict",
            "replaces",
            "pdf_url",
            "dcc_url",
            "verify_url",
        ]


class Scoped(ApiView):
    roles = STAFF | CUSTOMER
    serializer_class = CertificateSerializer
    filterset_class = CertificateFilter

    def get_queryset(self) -> Any:
        return certificates_for(self.actor)


class Certificates(Scoped, Listing):
    pass


class OneCertificate(Scoped, Detail):
    pass


class File(Scoped):
    kind = ""

    @extend_schema(responses={(200, "*/*"): bytes})
    def get(self, request: Request, pk: int) -> HttpResponse:
        return download_of(self.get_object(), self.kind)


class ApprovalSerializer(serializers.Serializer):
    digest = serializers.CharField()
    password = serializers.CharField(trim_whitespace=False)


class Approve(Scoped):
    roles = MANAGER
    takes_idempotency_key = False  # it is idempotent by itself, and a wrong password must stay counted

    @extend_schema(request=ApprovalSerializer, responses={201: CertificateSerializer})
    def post(self, request: Request, pk: int) -> Response:
        session, site = get_object_or_404(Session, pk=pk), request.build_absolute_uri("/")
        return self.shown(
            approve_and_issue(actor=self.actor, session=session, site=site, **self.given(ApprovalSerializer)),
            201,
        )


urlpatterns = [
    path("calibrations/<int:pk>/approve/", Approve.as_view(), name="approve"),
    path("certificates/", Certificates.as_view(), name="certificates"),
    path("certificates/<int:pk>/", OneCertificate.as_view(), name="certificate"),
    path("certificates/<int:pk>/pdf/", File.as_view(kind="pdf"), name="pdf"),
    path("certificates/<int:pk>/dcc/", File.as_view(kind="xml"), name="dcc"),
]
