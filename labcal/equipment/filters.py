from django.db.models import QuerySet
from django_filters import ChoiceFilter, DateFilter, FilterSet

from labcal.common.fields import DateInput
from labcal.common.lists import IdFilter, SearchFilter
from labcal.equipment.models import Instrument
from labcal.equipment.selectors import Status, in_status

SEARCHED = ("serial", "asset_number", "description", "model")


class EquipmentFilter(FilterSet):
    q = SearchFilter(*SEARCHED)
    status = ChoiceFilter(label="Status", choices=Status.choices, method="by_status", empty_label="Any")
    due_by = DateFilter("due_on", "lte", label="Due by", widget=DateInput)

    def by_status(self, instruments: QuerySet[Instrument], name: str, status: str) -> QuerySet[Instrument]:
        return in_status(instruments, status)


class InstrumentFilter(EquipmentFilter):
    q = SearchFilter(*SEARCHED, "customer__name")
    customer = IdFilter()
