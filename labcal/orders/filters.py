from django.db.models import Q, QuerySet
from django.forms import CheckboxInput
from django_filters import BooleanFilter, CharFilter, ChoiceFilter, DateFilter, FilterSet, ModelChoiceFilter

from labcal.common.fields import DateInput
from labcal.common.lists import IdFilter, SearchFilter, YesNoFilter
from labcal.common.search import FEW, found_in
from labcal.orders import numbers, selectors
from labcal.orders.models import CalibrationRequest, Item, ItemState, Order


class OrderFilter(FilterSet):
    q = CharFilter(label="Search", method="by_text")
    open = YesNoFilter(label="Open", method="by_openness")
    customer = IdFilter()

    def by_text(self, orders: QuerySet[Order], name: str, text: str) -> QuerySet[Order]:
        """Not by asset number or description, which may by now be those of an instrument's next owner."""
        if number := numbers.ORDERS.read(text):
            return orders.filter(Q(pk=number) | Q(reference=text))
        holding = (
            Item.objects.filter(found_in(Item, ["instrument__serial"], text), removal_reason="")
            .order_by()
            .values("order")
        )
        few = [row["order"] for row in holding[:FEW]]
        by_serial = Q(pk__in=few if len(few) < FEW else holding)
        return orders.filter(found_in(Order, ["reference", "customer__name"], text) | by_serial)

    def by_openness(self, orders: QuerySet[Order], name: str, is_open: bool) -> QuerySet[Order]:
        return selectors.unfinished(orders) if is_open else selectors.complete(orders)


class ItemSearch(FilterSet):
    q = CharFilter(label="Search", method="by_text")
    customer = IdFilter("order__customer")

    def by_text(self, items: QuerySet[Item], name: str, text: str) -> QuerySet[Item]:
        fields = (
            "instrument__serial",
            "instrument__asset_number",
            "order__reference",
            "order__customer__name",
        )
        condition = found_in(Item, fields, text)
        if job := numbers.JOBS.read(text):
            condition |= Q(pk=job)
        if order := numbers.ORDERS.read(text):
            condition |= Q(order=order)
        return items.filter(condition)


class BoardFilter(ItemSearch):
    technician = ModelChoiceFilter(
        label="Technician", queryset=selectors.technicians(), empty_label="Anyone", null_label="Nobody yet"
    )
    promised_by = DateFilter("return_by", "lte", label="Promised by", widget=DateInput)
    late = BooleanFilter(label="Only late", method="by_lateness", widget=CheckboxInput)

    def by_lateness(self, items: QuerySet[Item], name: str, only_late: bool) -> QuerySet[Item]:
        return selectors.late(items) if only_late else items


class OpenItemFilter(BoardFilter):
    state = ChoiceFilter(
        label="State",
        choices=[
            (state.value, state.label)
            for state in ItemState
            if state not in (ItemState.DISPATCHED, ItemState.REMOVED)
        ],
        empty_label="Any",
        method="by_state",
    )

    def by_state(self, items: QuerySet[Item], name: str, state: str) -> QuerySet[Item]:
        return selectors.in_state(items, state)


class CompletedFilter(ItemSearch):
    since = DateFilter("closed_on", "gte", label="Dispatched from", widget=DateInput)
    until = DateFilter("closed_on", "lte", label="To", widget=DateInput)


class RequestFilter(FilterSet):
    q = SearchFilter("reference", "customer__name")
    open = YesNoFilter(label="Open", method="by_openness")

    def by_openness(
        self, requests: QuerySet[CalibrationRequest], name: str, is_open: bool
    ) -> QuerySet[CalibrationRequest]:
        return (
            selectors.open_requests(requests) if is_open else requests.exclude(order=None, closed_because="")
        )
