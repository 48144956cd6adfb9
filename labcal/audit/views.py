from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse

from labcal.audit import columns
from labcal.audit.filters import EntryFilter
from labcal.audit.models import Entry
from labcal.audit.selectors import history_of
from labcal.common.access import ADMIN, MANAGER, STAFF, allow, require
from labcal.common.lists import list_page


def _entries_page(request: HttpRequest, entries: QuerySet[Entry], title: str) -> HttpResponse:
    return list_page(
        request,
        entries,
        columns.ENTRIES,
        title=title,
        intro="Who changed what, when and why. Nobody can edit or delete an entry.",
        empty="Nothing has happened yet.",
        filters=EntryFilter,
        template="audit/trail.html",
    )


@allow(MANAGER, ADMIN)
def trail(request: HttpRequest) -> HttpResponse:
    return _entries_page(request, Entry.objects.all(), "Audit trail")


@allow(STAFF)
def history(request: HttpRequest, key: str) -> HttpResponse:
    if key.startswith(("accounts.user:", "accounts.laboratory:", "quality.")):
        require(request.user, MANAGER, ADMIN)
    name = Entry.objects.filter(record=key).values_list("record_name", flat=True).first()
    return _entries_page(request, history_of(key), f"History of {name}" if name else "History")
