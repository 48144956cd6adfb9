from django import template

from labcal.calibrations.record import PointRecord

register = template.Library()


@register.filter
def has_doubts(point: PointRecord) -> bool:
    doubtful = any(one["excluded"] or one["earlier"] or one["flags"] for one in point["readings"])
    return doubtful or any(series["flags"] for series in point["series"])
