from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response

from labcal.budgets.request_files import read_request
from labcal.common.api import ApiView
from procedures.requests import evaluate_request


class Budgets(ApiView):
    @extend_schema(request=dict, responses={200: dict, 400: dict})
    def post(self, request: Request) -> Response:
        """Evaluates a model or procedure request."""
        return Response(evaluate_request(read_request(request.body)).to_json())


urlpatterns = [path("budgets/", Budgets.as_view(), name="budgets")]
