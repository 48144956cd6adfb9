from django import template

from labcal.equipment.models import StandardCertificate
from labcal.quality.changes import compare_with_next, predecessors_of
from labcal.quality.selectors import nonconformities

register = template.Library()


@register.inclusion_tag("quality/unexpected_change.html")
def unexpected_change(latest: StandardCertificate) -> dict[str, object]:
    changes = [
        {
            "relied_on": relied_on,
            "comparison": compare_with_next(relied_on),
            "recorded": nonconformities().filter(certificate=relied_on).first(),
        }
        for relied_on in predecessors_of(latest)
    ]
    return {"changes": changes}
