from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import CUSTOMER, METROLOGY, require
from labcal.common.api.bodies import validated
from labcal.common.api.views import (
    ApiView,
    action_handler,
    detail_handler,
    documented,
    endpoint,
    list_handler,
)
from labcal.common.forms import ReasonForm
from labcal.orders.api.serializers import IDS, REQUEST
from labcal.orders.filters import RequestFilter
from labcal.orders.forms import RequestForm
from labcal.orders.selectors import requests_for
from labcal.orders.services.requests import close_request, request_calibration


@documented(RequestForm, REQUEST, "Ask for a calibration, as a customer", status=201, instruments=IDS)
def ask(view: ApiView, request: Request) -> Response:
    require(view.actor, CUSTOMER)
    details = validated(RequestForm, request.data, asker=view.actor)
    return view.respond(REQUEST, request_calibration(actor=view.actor, **details), 201)


urlpatterns = [
    endpoint(
        "orders/requests/",
        "requests",
        METROLOGY | CUSTOMER,
        lambda user: requests_for(user).prefetch_related("instruments"),
        filters=RequestFilter,
        get=list_handler(REQUEST),
        post=ask,
    ),
    endpoint(
        "orders/requests/<int:pk>/",
        "request",
        METROLOGY | CUSTOMER,
        requests_for,
        get=detail_handler(REQUEST),
    ),
    endpoint(
        "orders/requests/<int:pk>/close/",
        "close_request",
        METROLOGY | CUSTOMER,
        requests_for,
        post=action_handler(close_request, ReasonForm, REQUEST, on="request"),
    ),
]
