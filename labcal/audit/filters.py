from datetime import date, datetime, time, timedelta

from django.db.models import QuerySet
from django.forms import HiddenInput
from django.utils import timezone
from django_filters import CharFilter, DateFilter, FilterSet

from labcal.audit.models import Entry
from labcal.common.fields import DateInput
from labcal.common.lists import SearchFilter


class EntryFilter(FilterSet):
    q = SearchFilter("record_name", "record_kind", "actor_name", "action", "reason")
    record = CharFilter(widget=HiddenInput)
    since = DateFilter(label="From", method="by_day", widget=DateInput)
    until = DateFilter(label="To", method="by_day", widget=DateInput)

    def by_day(self, entries: QuerySet[Entry], name: str, day: date) -> QuerySet[Entry]:
        day = min(max(day, date(1900, 1, 1)), date(9000, 1, 1))  # the calendar's ends overflow in UTC
        start = timezone.make_aware(datetime.combine(day, time.min))
        if name == "since":
            return entries.filter(at__gte=start)
        return entries.filter(at__lt=start + timedelta(days=1))
