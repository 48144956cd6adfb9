from labcal.audit.filters import EntryFilter
from labcal.audit.models import Entry
from labcal.common.access import ADMIN, MANAGER
from labcal.common.api.serializers import serializer_of
from labcal.common.api.views import (
    endpoint,
    list_handler,
)

ENTRY = serializer_of(
    Entry, "at", "actor_name", "action", "record", "record_name", "parent", "before", "after", "reason"
)

urlpatterns = [
    endpoint("audit/", "trail", MANAGER | ADMIN, Entry.objects, filters=EntryFilter, get=list_handler(ENTRY))
]
