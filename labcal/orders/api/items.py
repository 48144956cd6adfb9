from django.db.models import QuerySet
from django.http import HttpResponse
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request

from labcal.accounts.models import User
from labcal.common import spreadsheets
from labcal.common.access import CUSTOMER, EVERY_ROLE, METROLOGY, STAFF
from labcal.common.api.views import (
    ApiView,
    action_handler,
    detail_handler,
    download_handler,
    endpoint,
    list_handler,
    update_handler,
)
from labcal.common.forms import ReasonForm
from labcal.orders import columns, forms, papers, photos, selectors
from labcal.orders.api.orders import only_in_the_laboratory
from labcal.orders.api.serializers import QUESTION, OrderItemSerializer
from labcal.orders.filters import CompletedFilter, OpenItemFilter
from labcal.orders.models import Item
from labcal.orders.services import booking, items
from labcal.orders.steps import STEPS


def _open_items(user: User) -> QuerySet[Item]:
    return selectors.with_details(selectors.with_outcomes(selectors.by_promise(selectors.open_items())))


def _completed_items(user: User) -> QuerySet[Item]:
    return selectors.with_details(selectors.completed_items())


def _own_items(user: User) -> QuerySet[Item]:
    return selectors.with_outcomes(selectors.items_for(user))


@extend_schema(summary="Completed work as CSV, for invoicing", responses={(200, "*/*"): bytes}, filters=True)
def completed_csv(view: ApiView, request: Request) -> HttpResponse:
    chosen = view.filter_queryset(selectors.completed_items()).iterator(2000)
    rows = ([column.of(item) for column in columns.COMPLETED] for item in chosen)
    headings = [column.label for column in columns.COMPLETED]
    return spreadsheets.export([headings, *rows], name="completed-work", format="csv")


urlpatterns = [
    endpoint(
        "orders/items/",
        "open_items",
        METROLOGY,
        _open_items,
        filters=OpenItemFilter,
        get=list_handler(OrderItemSerializer),
    ),
    endpoint(
        "orders/completed/",
        "completed",
        STAFF,
        _completed_items,
        filters=CompletedFilter,
        get=list_handler(OrderItemSerializer),
    ),
    endpoint(
        "orders/completed/csv/",
        "completed_csv",
        STAFF,
        _completed_items,
        filters=CompletedFilter,
        get=completed_csv,
    ),
    endpoint(
        "orders/items/<int:pk>/",
        "order_item",
        EVERY_ROLE,
        _own_items,
        get=detail_handler(OrderItemSerializer),
        patch=only_in_the_laboratory(
            update_handler(booking.change_agreement, forms.AgreementForm, OrderItemSerializer, on="item")
        ),
    ),
    endpoint(
        "orders/items/<int:pk>/tag/",
        "tag",
        STAFF,
        _own_items,
        get=download_handler(papers.tag, "The job tag"),
    ),
    *(
        endpoint(
            f"orders/items/<int:pk>/{name}/",
            f"item_{name.replace('-', '_')}",
            METROLOGY,
            _own_items,
            post=action_handler(step.service, step.form, OrderItemSerializer, on="item"),
        )
        for name, step in STEPS.items()
    ),
    endpoint(
        "orders/questions/<int:pk>/answer/",
        "answer",
        METROLOGY | CUSTOMER,
        selectors.questions_for,
        post=action_handler(items.answer_question, forms.AnswerForm, QUESTION, on="question"),
    ),
    endpoint(
        "orders/photos/<int:pk>/",
        "photo",
        EVERY_ROLE,
        selectors.photos_for,
        get=download_handler(photos.shown, "The photo, as a JPEG"),
    ),
    endpoint(
        "orders/photos/<int:pk>/remove/",
        "remove_photo",
        METROLOGY,
        selectors.photos_for,
        post=action_handler(items.remove_photo, ReasonForm, None, on="photo"),
    ),
]
