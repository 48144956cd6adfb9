from django.forms import HiddenInput
from django_filters import ChoiceFilter, FilterSet, NumberFilter

from labcal.calibrations.models import State
from labcal.common.lists import SearchFilter


class SessionFilter(FilterSet):
    q = SearchFilter("instrument__serial", "instrument__asset_number", "instrument__customer__name")
    state = ChoiceFilter(label="State", choices=State.choices)
    instrument = NumberFilter(widget=HiddenInput)
