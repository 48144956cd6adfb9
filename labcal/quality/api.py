from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.certificates.api import CERTIFICATE
from labcal.certificates.models import Certificate
from labcal.common.access import MANAGER, METROLOGY, STAFF
from labcal.common.api.bodies import validated
from labcal.common.api.serializers import serializer_of
from labcal.common.api.views import (
    ApiView,
    action_handler,
    create_handler,
    detail_handler,
    endpoint,
    list_handler,
    update_handler,
)
from labcal.equipment.models import Instrument, StandardCertificate
from labcal.equipment.selectors import standards
from labcal.jobs.api import JOB
from labcal.quality import forms, selectors, services
from labcal.quality.changes import compare_with_next
from labcal.quality.filters import NonconformityFilter, PeriodFilter
from labcal.quality.models import Check, Nonconformity, Telling
from labcal.quality.recomputation import analyse
from labcal.quality.traceability import Link, chain_of

CHECK = serializer_of(Check, *forms.CheckForm.Meta.fields, en=serializers.FloatField(allow_null=True))
TELLING = serializer_of(Telling, "customer", "on", "note")
SUMMARY = ("version", "certificate", "opened_on", "description", "since", "as_found", "decision", "closed")
NONCONFORMITY = serializer_of(Nonconformity, *SUMMARY)
WHOLE = serializer_of(
    Nonconformity, *SUMMARY, "analysis", name="WholeNonconformity", tellings=TELLING(many=True)
)
AS_FOUND = (
    "Each `value_ID` is what a certified value was found at. By default it is what the next certificate"
    " states. `unchanged` lists functions of the standard that you judge not to have changed."
)


class ToldForm(forms.TellingForm):
    class Meta:
        model = Telling
        fields = ["customer", "on", "note"]


def _standard(view: ApiView) -> Instrument:
    return get_object_or_404(standards(), pk=view.kwargs["pk"])


def _link(link: Link) -> dict[str, object]:
    certificate = None
    if link.certificate:
        certificate = {
            "number": link.certificate.number,
            "issuer": link.certificate.issuer,
            "issued_here": link.certificate.issued_here,
        }
    return {
        "standard": link.standard.pk,
        "serial": link.standard.serial,
        "certificate": certificate,
        "behind": [_link(behind) for behind in link.behind],
    }


@extend_schema(summary="Its standards, and those behind them", responses=dict)
def chain(view: ApiView, request: Request, pk: int) -> Response:
    return Response({"behind": [_link(link) for link in chain_of(view.get_object())]})


@extend_schema(
    summary="Recompute what rests on it, and store nothing",
    description=AS_FOUND,
    request=dict,
    responses=dict,
)
def recompute(view: ApiView, request: Request, pk: int) -> Response:
    relied_on = view.get_object()
    given = validated(forms.ChangeForm, request.data, relied_on=relied_on)
    unpaired = [str(row) for row in compare_with_next(relied_on).unpaired]
    return Response(
        {
            "analysis": analyse(relied_on, given["new_values"], given["since"], given["unchanged"]),
            "unpaired": unpaired,
        }
    )


@extend_schema(summary="Record a nonconformity", description=AS_FOUND, request=dict, responses={201: WHOLE})
def record(view: ApiView, request: Request, pk: int) -> Response:
    relied_on = view.get_object()
    given = validated(forms.ChangeForm, request.data, relied_on=relied_on)
    return view.respond(
        WHOLE, services.open_nonconformity(actor=view.actor, relied_on=relied_on, **given), 201
    )


urlpatterns = [
    endpoint(
        "standards/<int:pk>/impact/",
        "impact",
        STAFF,
        Certificate.objects,
        filters=PeriodFilter,
        get=list_handler(CERTIFICATE, lambda view: selectors.resting_on([_standard(view)])),
    ),
    endpoint(
        "standards/<int:pk>/checks/",
        "checks",
        METROLOGY,
        standards(),
        get=list_handler(CHECK, lambda view: _standard(view).checks.all()),
        post=create_handler(services.record_check, forms.CheckForm, CHECK, on="standard"),
    ),
    endpoint(
        "certificates/recheck/",
        "recheck",
        MANAGER,
        post=action_handler(services.start_recheck, None, JOB, status=202),
    ),
    endpoint("certificates/<int:pk>/chain/", "chain", STAFF, Certificate.objects, get=chain),
    endpoint(
        "standards/certificates/<int:pk>/recompute/",
        "recompute",
        MANAGER,
        StandardCertificate.objects,
        post=recompute,
    ),
    endpoint(
        "standards/certificates/<int:pk>/changed/",
        "changed",
        MANAGER,
        StandardCertificate.objects,
        post=record,
    ),
    endpoint(
        "nonconformities/",
        "nonconformities",
        MANAGER,
        selectors.nonconformities(),
        filters=NonconformityFilter,
        get=list_handler(NONCONFORMITY),
    ),
    endpoint(
        "nonconformities/<int:pk>/",
        "nonconformity",
        MANAGER,
        Nonconformity.objects,
        get=detail_handler(WHOLE),
        patch=update_handler(services.decide, forms.DecisionForm, WHOLE, on="nonconformity"),
    ),
    endpoint(
        "nonconformities/<int:pk>/told/",
        "told",
        MANAGER,
        Nonconformity.objects,
        post=create_handler(services.record_telling, ToldForm, TELLING, on="nonconformity"),
    ),
]
