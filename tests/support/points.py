"""Points and records as a calibration would give them, without a database."""

from dataclasses import asdict
from itertools import count

from labcal.certificates.example import example_record
from labcal.certificates.layouts import Design
from procedures.gum import evaluate, parse_request

_ids = count(1)
OF_THE_NOMINAL = object()


def measured(
    value,
    U,
    limits=None,
    *,
    unit="V",
    nominal="10",
    applied=OF_THE_NOMINAL,
    rule="simple",
    k=2,
    dof=None,
    **more,
):
    """A meter's point. `limits` is a pair, or one figure for both sides."""
    limits = (-limits, limits) if isinstance(limits, float) else limits
    stated = {"value": value, "U": U, "k": k} | ({"dof": dof} if dof else {})
    request = {"model": "E = x", "unit": unit, "inputs": {"x": stated}, "coverage": {"k": k}}
    if limits:
        request["conformity"] = {"rule": rule, "lower": limits[0], "upper": limits[1], "figures": "printed"}
    result = evaluate(parse_request(request)).to_json()
    applied = float(nominal) if applied is OF_THE_NOMINAL else applied
    shown = [{"name": "applied", "label": "Applied", "text": nominal, "unit": unit}]
    return {
        **dict.fromkeys(
            ("variant", "frequency", "range", "test_level", "instruction", "stage", "specification"), ""
        ),
        "id": next(_ids),
        "label": f"{nominal} {unit}",
        "measurement": "direct-meter",
        "quantity": "DC voltage",
        "function": "DC voltage",
        "direction": "measure",
        "nominal": nominal,
        "unit": unit,
        "result_unit": unit,
        "final": True,
        "readings": [],
        "series": [],
        "warnings": [],
        "shown": [] if applied is None else shown,
        "applied": applied,
        "limits": limits and list(limits),
        "expected": None,
        "result": result,
        "verdict": result["conformity"]["verdict"] if limits else "",
        "in_scope": None,
        **more,
    }


def record_with(*points, **more):
    verdicts = [point["verdict"] for point in points if point["final"]]
    verdict = "fail" if "fail" in verdicts else max(verdicts)
    return {
        **example_record("en"),
        "points": list(points),
        "adjustment": "",
        "verdict": verdict,
        "verdict_as_found": "",
        **more,
    }


def snapshot_with(record, wording=None, laboratory=None, **layout):
    profile = {"name": "Sample Laboratory", "address": "Sampleton", "logo": "", "paper_size": "A4"}
    return {
        "calibration": record,
        "laboratory": profile | (laboratory or {}),
        "wording": wording or {"language": "en", "decimal_mark": ".", "phrases": {}},
        "layout": asdict(Design(**layout)),
        "number": "2026-0001",
        "issued_on": "2026-01-02",
        "approved_by": "Manager",
        "meaning": "Approved",
        "verify_url": "https://laboratory.example/check/0123456789abcdefghijkl/",
    }
