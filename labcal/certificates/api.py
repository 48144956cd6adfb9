from typing import Any

from django.http import HttpResponse
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request

from labcal.certificates.filters import CertificateFilter
from labcal.certificates.models import Certificate
from labcal.certificates.selectors import certificates_for
from labcal.certificates.views import issued_file
from labcal.common.access import CUSTOMER, STAFF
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
        return issued_file(self.get_object(), self.kind)


urlpatterns = [
    path("certificates/", Certificates.as_view(), name="certificates"),
    path("certificates/<int:pk>/", OneCertificate.as_view(), name="certificate"),
    path("certificates/<int:pk>/pdf/", File.as_view(kind="pdf"), name="pdf"),
    path("certificates/<int:pk>/dcc/", File.as_view(kind="xml"), name="dcc"),
]
