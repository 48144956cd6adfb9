"""Records that were frozen in snapshot formats 1 and 2, read in the present shape. Their content stays."""

from collections.abc import Mapping
from typing import cast

from labcal.calibrations.record import PointRecord, Record
from labcal.calibrations.sentences import general_sentence

_NO_TYPE = {"type": "", "type_version_id": None}
_PLACE = ("measurement", "function", "nominal", "unit", "frequency", "range")


def _place(point: Mapping[str, object]) -> tuple[object, ...]:
    """These formats paired a point as found with its twin as left by their text."""
    return tuple(point[part] for part in _PLACE)


def _point(point: PointRecord, *, final: bool) -> object:
    decision = point["result"].get("conformity") if point["result"] else None
    blank = dict.fromkeys(
        ("variant", "direction", "test_level", "instruction", "temperature", "specification"), ""
    )
    return {
        **point,
        **blank,
        "final": final,
        "operating_points": [],
        "unused": [],
        "applied": None,
        "expected": None,
        "limits": [decision["lower"], decision["upper"]] if decision else None,
        "verdict": decision["verdict"] if decision else "",
    }


def upgraded(stored: object) -> Record:
    record = cast(Record, stored)
    if "traceable" in record:
        return record
    as_left_places = {_place(point) for point in record["points"] if point["stage"] == "as-left"}
    method = record["method"]
    present = {
        **record,
        "language": record.get("language", "en"),
        "item": {**record["item"], **_NO_TYPE},
        "customer_reference": "",
        "simulated": False,
        "method": {
            **method,
            "chain_starts": [],
            "sentences": [
                general_sentence(stated)
                for stated in (*method["settings"], *method["options"])
                if stated["text"]
            ],
        },
        "standards": [{**standard, **_NO_TYPE, "found_later": ""} for standard in record["standards"]],
        "traceable": any(standard["certificate_id"] for standard in record["standards"]),
        "departures": [{**departure, "key": ""} for departure in record["departures"]],
        "points": [
            _point(point, final=point["stage"] == "as-left" or _place(point) not in as_left_places)
            for point in record["points"]
        ],
    }
    return cast(Record, present)
