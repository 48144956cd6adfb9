from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django_filters import DateFilter, FilterSet

from labcal.accounts.http import SignedIn
from labcal.certificates.views import COLUMNS
from labcal.common.access import STAFF, allow
from labcal.common.forms import DateInput
from labcal.common.lists import list_page
from labcal.equipment.selectors import standards
from labcal.quality.selectors import resting_on


class PeriodFilter(FilterSet):
    since = DateFilter("measured_on", "gte", label="Measured from", widget=DateInput)
    until = DateFilter("measured_on", "lte", label="To", widget=DateInput)


@allow(STAFF)
def impact(request: SignedIn, pk: int) -> HttpResponse:
    standard = get_object_or_404(standards(), pk=pk)
    return list_page(
        request,
        resting_on([standard]),
        COLUMNS,
        title=f"What rests on {standard}",
        intro="Directly, or through other standards that were calibrated against it.",
        empty="No certificate rests on it.",
        filters=PeriodFilter,
    )
