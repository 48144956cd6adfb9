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
    """What a row of the grid says is wrong.

    An empty cell shows that a reading is still to come, and a cell with an error shows that itself.
    """
    shown_at_cells = tuple(reading["error"] for reading in point["readings"] if reading["error"])
    for objection in point["objections"]:
        is_still_to_come = objection["code"] == "readings" and not point["readings"]
        if not is_still_to_come and not objection["message"].endswith(shown_at_cells):
            return objection["message"].removeprefix(f"{point['label']}: ")
    return ""
