from django_filters import ChoiceFilter, FilterSet

from labcal.certificates.models import Status
from labcal.common.lists import IdFilter, SearchFilter


class CertificateFilter(FilterSet):
    q = SearchFilter("number", "instrument__serial", "instrument__asset_number")
    status = ChoiceFilter(label="Status", choices=Status.choices, empty_label="Any")
    customer = IdFilter()
    instrument = IdFilter()
