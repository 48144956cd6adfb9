from django_filters import DateFilter, FilterSet

from labcal.common.fields import DateInput
from labcal.common.lists import SearchFilter, YesNoFilter


class PeriodFilter(FilterSet):
    since = DateFilter("measured_on", "gte", label="Measured from", widget=DateInput)
    until = DateFilter("measured_on", "lte", label="To", widget=DateInput)


class NonconformityFilter(FilterSet):
    q = SearchFilter("certificate__standard__serial", "description")
    closed = YesNoFilter(label="Closed")
