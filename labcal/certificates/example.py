"""A made-up calibration of a multimeter, on which a layout can be tried."""

from decimal import Decimal
from typing import NamedTuple, cast

from django.utils import timezone

from labcal.calibrations.record import Record
from procedures.catalog.direct_comparison import PROCEDURE
from procedures.gum import evaluate, parse_request

METER = PROCEDURE.measurements[0]


class ExamplePoint(NamedTuple):
    function: str
    unit: str
    range: str
    applied: str
    frequency: str
    indication: str
    U: str
    tolerance: str
    stage: str


POINTS = (
    ExamplePoint("DC voltage", "mV", "100", "100.0000", "", "100.0021", "0.0024", "0.0085", "unaffected"),
    ExamplePoint("DC voltage", "V", "1", "1.000000", "", "1.000012", "0.000011", "0.000047", "unaffected"),
    ExamplePoint("DC voltage", "V", "10", "10.00000", "", "10.00052", "0.00011", "0.0004", "as-found"),
    ExamplePoint("DC voltage", "V", "10", "10.00000", "", "10.00003", "0.00011", "0.0004", "as-left"),
    ExamplePoint("AC voltage", "V", "10", "10.0000", "1000", "9.9978", "0.0017", "0.009", "unaffected"),
    ExamplePoint("AC voltage", "V", "10", "10.0000", "50000", "10.0064", "0.0032", "0.017", "unaffected"),
    ExamplePoint("Resistance", "kΩ", "1", "1.000000", "", "1.000041", "0.000024", "0.00011", "unaffected"),
)


def _point(point: ExamplePoint) -> dict[str, object]:
    function, unit, span, applied, frequency, indication, U, tolerance, stage = point
    request = {
        "model": "E = indication - applied",
        "unit": unit,
        "inputs": {
            "indication": {"value": float(indication), "unit": unit, "label": "Indication"},
            "applied": {"value": float(applied), "U": float(U), "k": 2, "unit": unit, "label": "Calibrator"},
        },
        "conformity": {"rule": "simple", "lower": -float(tolerance), "upper": float(tolerance)},
    }
    result = evaluate(parse_request(request)).to_json()
    reading = {
        "field": "indication",
        "part": "",
        "row": 0,
        "label": "Indication",
        "unit": unit,
        "excluded": False,
    }
    return {
        **dict.fromkeys(("variant", "test_level", "instruction"), ""),
        "label": f"{function}, {Decimal(applied).normalize():f} {unit}",
        "measurement": METER.key,
        "quantity": function,
        "function": function,
        "direction": "measure",
        "nominal": applied,
        "unit": unit,
        "result_unit": unit,
        "frequency": frequency,
        "range": span,
        "stage": stage,
        "final": stage != "as-found",
        "readings": [{**reading, "text": indication, "value": indication, "by": "", "at": ""}],
        "shown": [
            {"name": "applied", "label": METER.applied_label, "text": applied, "unit": unit},
            {"name": "indication", "label": "Indication", "text": indication, "unit": unit},
        ],
        "applied": float(applied),
        "limits": [-float(tolerance), float(tolerance)],
        "specification": "Sample Maker M-100, 1 year",
        "expected": None,
        "result": result,
        "verdict": result["conformity"]["verdict"],
        "in_scope": True,
    }


def example_record(language: str) -> Record:
    """A record with only the keys that a certificate prints."""
    today = timezone.localdate().isoformat()
    calibrator = {
        "description": "Sample calibrator",
        "maker": "Sample Maker",
        "model": "C-1",
        "serial": "0002",
        "certificate_number": "SAMPLE/1",
        "issuer": "Sample National Institute",
        "valid_until": today,
    }
    record = {
        **dict.fromkeys(("place", "due_on", "remarks"), ""),
        "kind": "calibration",
        "language": language,
        "customer": {
            "id": 0,
            "name": "Sample Customer",
            "address": "1 Sample Road, Sampleton",
            "contact": "",
        },
        "customer_reference": "PO-0001",
        "item": {
            "description": "Sample multimeter",
            "maker": "Sample Maker",
            "model": "M-100",
            "serial": "0001",
        },
        "condition_on_receipt": "Good",
        "received_on": today,
        "measured_on": today,
        "measured_by": ["Technician"],
        "method": {
            "title": PROCEDURE.title,
            "version": PROCEDURE.version,
            "summary": PROCEDURE.summary,
            "sentences": [],
            "measurements": [{"key": METER.key, "title": METER.title, "result_label": METER.result_label}],
        },
        "conditions": [{"label": "Temperature", "text": "23.1", "unit": "°C"}],
        "standards": [calibrator],
        "traceable": True,
        "simulated": False,
        "points": [_point(point) for point in POINTS],
        "adjustment": "The gain of the 10 V range was adjusted.",
        "decision_rule": "simple",
        "verdict": "pass",
        "verdict_as_found": "fail",
        "departures": [],
    }
    return cast(Record, record)
