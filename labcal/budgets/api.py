from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.budgets.request_files import read_request
from labcal.common.access import STAFF
from labcal.common.api.views import (
    ApiView,
    endpoint,
)
from procedures.requests import evaluate_request


@extend_schema(summary="Evaluate a request for a model, a fit or a procedure", request=dict, responses=dict)
def evaluate(view: ApiView, request: Request) -> Response:
    return Response(evaluate_request(read_request(request.body)).to_json())


urlpatterns = [endpoint("budgets/", "budgets", STAFF, slow=True, post=evaluate)]
