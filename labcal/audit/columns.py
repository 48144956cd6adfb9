from labcal.common.lists import Column
from labcal.common.templatetags.pages import shown

ENTRIES = [
    Column("When", "at"),
    Column("Who", "actor_name"),
    Column("Action", "action"),
    Column("Kind", "record_kind"),
    Column("Record", "record_name"),
    Column("Changes", lambda e: "; ".join(f"{n}: {shown(old)} → {shown(new)}" for n, old, new in e.changes)),
    Column("Why", "reason"),
]
