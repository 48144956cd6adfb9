from django.forms import HiddenInput
from django_filters import ChoiceFilter, FilterSet, NumberFilter

from labcal.certificates.models import Status
from labcal.common.lists import SearchFilter


class CertificateFilter(FilterSet):
    q = SearchFilter("number", "instrument__serial", "instrument__asset_number")
    status = ChoiceFilter(label="Status", choices=Status.choices)
    customer = NumberFilter(widget=HiddenInput)
    instrument = NumberFilter(widget=HiddenInput)
