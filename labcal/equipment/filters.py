from django_filters import DateFilter, FilterSet, ModelChoiceFilter

from labcal.accounts.models import Customer
from labcal.common.forms import DateInput
from labcal.common.lists import SearchFilter


class EquipmentFilter(FilterSet):
    q = SearchFilter("serial", "asset_number", "description", "model")
    due_by = DateFilter("due_on", "lte", label="Due by", widget=DateInput)


class InstrumentFilter(EquipmentFilter):
    customer = ModelChoiceFilter(label="Customer", queryset=Customer.objects.all())
