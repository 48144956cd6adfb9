from labcal.audit.models import Entry
from labcal.common.lists import Column
from labcal.common.templatetags.pages import shown


def _changes(entry: Entry) -> str:
    return "; ".join(f"{field}: {shown(old)} → {shown(new)}" for field, old, new in entry.changes_in_words)


ENTRIES: list[Column[Entry]] = [
    Column("When", "at"),
    Column("Who", "actor_name"),
    Column("Action", "action"),
    Column("Kind", "record_kind"),
    Column("Record", "record_name"),
    Column("Changes", _changes),
    Column("Why", "reason"),
]
