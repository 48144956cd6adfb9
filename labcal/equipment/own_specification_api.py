from django.http import Http404
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import STAFF
from labcal.common.api.serializers import serializer_of
from labcal.common.api.views import ApiView, action_handler, create_handler, endpoint
from labcal.equipment import own_specifications
from labcal.equipment.models import Instrument, OwnSpecification
from labcal.equipment.own_specification_forms import OwnSpecificationBody

OWN = serializer_of(OwnSpecification, "instrument", "source", "limits_to_resolution", "rows")


@extend_schema(summary="The instrument's own specification, if it has one", responses=OWN)
def show(view: ApiView, request: Request, pk: int) -> Response:
    own = own_specifications.own_specification_of(view.get_object())
    if own is None:
        raise Http404("This instrument has no specification of its own.")
    return view.respond(OWN, own)


own_specification = endpoint(
    "instruments/<int:pk>/specification/",
    "own_specification",
    STAFF,
    Instrument.objects,
    get=show,
    post=create_handler(own_specifications.set_own_specification, OwnSpecificationBody, OWN, on="instrument"),
    delete=action_handler(own_specifications.end_own_specification, None, None, on="instrument"),
)
