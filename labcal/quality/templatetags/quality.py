from typing import Any

from django import template

from labcal.equipment.models import StandardCertificate
from labcal.quality.changes import unexpected_changes
from labcal.quality.selectors import nonconformities

register = template.Library()


@register.inclusion_tag("quality/unexpected_change.html")
def unexpected_change(latest: StandardCertificate) -> dict[str, Any]:
    if not (moved := unexpected_changes(latest)):
        return {}
    relied_on = moved[0].certificate
    return {
        "moved": moved,
        "relied_on": relied_on,
        "recorded": nonconformities().filter(certificate=relied_on).first(),
    }
