from django_filters import ChoiceFilter, FilterSet

from labcal.common.lists import SearchFilter
from labcal.jobs.models import State


class JobFilter(FilterSet):
    q = SearchFilter("title")
    state = ChoiceFilter(label="State", choices=State.choices, empty_label="Any")
