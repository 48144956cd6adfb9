from django import template

from labcal.calibrations.notation import statement_of
from labcal.calibrations.record import PointRecord

register = template.Library()
register.filter(statement_of)


@register.filter
def has_doubts(point: PointRecord) -> bool:
    doubtful = any(entry["excluded"] or entry["earlier"] or entry["flags"] for entry in point["readings"])
    return doubtful or any(series["flags"] for series in point["series"])


@register.filter
def first_stop(point: PointRecord) -> str:
    """What a row of the grid says is wrong. That its readings are still to come needs no saying."""
    for objection in point["objections"]:
        if objection["code"] != "readings" or point["readings"]:
            return objection["message"].removeprefix(f"{point['label']}: ")
    return ""
