from django.db.models import F, Q, QuerySet
from django_filters import ChoiceFilter, FilterSet

from labcal.certificates.models import Certificate, Status
from labcal.common.lists import IdFilter, Record, SearchFilter
from labcal.common.search import found_in

IDENTIFIERS = ("number", "instrument__serial")


class CertificateSearch(SearchFilter):
    """An asset number is its owner's own, so it does not find the certificates of a former owner."""

    def filter(self, queryset: QuerySet[Record], text: str) -> QuerySet[Record]:
        if not text:
            return queryset
        same_owner = Q(customer=F("instrument__customer")) | Q(customer=None)
        return super().filter(queryset, text).filter(same_owner | found_in(Certificate, IDENTIFIERS, text))


class CertificateFilter(FilterSet):
    q = CertificateSearch(*IDENTIFIERS, "instrument__asset_number")
    status = ChoiceFilter(label="Status", choices=Status.choices, empty_label="Any")
    customer = IdFilter()
    instrument = IdFilter()
