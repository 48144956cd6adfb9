from django import template
from django.db.models import Model

from labcal.audit.models import key_of
from labcal.audit.selectors import history_of

register = template.Library()
NEWEST = 12


@register.inclusion_tag("audit/history.html")
def history(record: Model) -> dict[str, object]:
    entries = list(history_of(record)[: NEWEST + 1])
    return {"entries": entries[:NEWEST], "more": len(entries) > NEWEST, "key": key_of(record)}
