from rest_framework.request import Request
from rest_framework.response import Response

from labcal.common.access import CUSTOMER, METROLOGY, require
from labcal.common.api.bodies import through
from labcal.common.api.views import ApiView, doing, endpoint, listing, showing, takes
from labcal.common.forms import ReasonForm
from labcal.orders.api.serializers import IDS, REQUEST
from labcal.orders.filters import RequestFilter
from labcal.orders.forms import RequestForm
from labcal.orders.selectors import requests_for
from labcal.orders.services.requests import close_request, request_calibration


@takes(RequestForm, REQUEST, "Ask for a calibration, as a customer", status=201, instruments=IDS)
def ask(view: ApiView, request: Request) -> Response:
    require(view.actor, CUSTOMER)
    details = through(RequestForm, request.data, asker=view.actor)
    return view.shown(REQUEST, request_calibration(actor=view.actor, **details), 201)


urlpatterns = [
    endpoint(
        "orders/requests/",
        "requests",
        METROLOGY | CUSTOMER,
        lambda user: requests_for(user).prefetch_related("instruments"),
        filters=RequestFilter,
        get=listing(REQUEST),
        post=ask,
    ),
    endpoint(
        "orders/requests/<int:pk>/", "request", METROLOGY | CUSTOMER, requests_for, get=showing(REQUEST)
    ),
    endpoint(
        "orders/requests/<int:pk>/close/",
        "close_request",
        METROLOGY | CUSTOMER,
        requests_for,
        post=doing(close_request, ReasonForm, REQUEST, on="request"),
    ),
]
