from django.db.models import QuerySet
from django.forms import CheckboxInput
from django_filters import BooleanFilter, ChoiceFilter, FilterSet

from labcal.calibrations.models import Session, State
from labcal.common.lists import IdFilter, SearchFilter
from labcal.equipment.filters import SEARCHED


class QueueFilter(FilterSet):
    q = SearchFilter("instrument__serial", "instrument__asset_number", "instrument__customer__name")


class SessionFilter(QueueFilter):
    state = ChoiceFilter(label="State", choices=State.choices, empty_label="Any")
    mine = BooleanFilter(label="Only mine", method="by_technician", widget=CheckboxInput)
    instrument = IdFilter()

    def by_technician(self, sessions: QuerySet[Session], name: str, mine: bool) -> QuerySet[Session]:
        return sessions.filter(technician=self.request.user) if mine else sessions


class InstrumentSearch(FilterSet):
    q = SearchFilter(*SEARCHED, "customer__name")
