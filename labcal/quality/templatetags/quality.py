from django import template

from labcal.equipment.models import StandardCertificate
from labcal.quality.changes import compare_with_next, predecessor_of
from labcal.quality.selectors import nonconformities

register = template.Library()


@register.inclusion_tag("quality/unexpected_change.html")
def unexpected_change(latest: StandardCertificate) -> dict[str, object]:
    relied_on = predecessor_of(latest)
    if relied_on is None:
        return {}
    comparison = compare_with_next(relied_on)
    return {
        "moved": comparison.moved,
        "unpaired": comparison.unpaired,
        "relied_on": relied_on,
        "recorded": nonconformities().filter(certificate=relied_on).first(),
    }
