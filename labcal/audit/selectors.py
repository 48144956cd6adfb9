from django.db.models import Model, Q, QuerySet

from labcal.audit.models import Entry, key_of


def history_of(record: Model | str) -> QuerySet[Entry]:
    """What happened to a record and its parts, newest first."""
    key = record if isinstance(record, str) else key_of(record)
    return Entry.objects.filter(Q(record=key) | Q(parent=key))
