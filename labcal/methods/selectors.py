import json
from pathlib import Path
from typing import Any

from labcal.methods.models import OwnProcedure
from procedures.catalog import PROCEDURES, own
from procedures.catalog.declaration import Procedure


def _declared(**which: Any) -> dict[str, Procedure]:
    """The latest approved version of each of the laboratory's own procedures."""
    latest = {one.key: one for one in OwnProcedure.objects.exclude(approved_by=None).filter(**which)}
    return {key: own.declare(key, str(one.number), one.definition) for key, one in latest.items()}


def available_procedures() -> list[Procedure]:
    return [*PROCEDURES.values(), *_declared().values()]


def procedure(key: str, version: str = "") -> Procedure:
    return PROCEDURES.get(key) or _declared(key=key, **({"number": version} if version else {}))[key]


def example_definition() -> Any:
    return json.loads((Path(__file__).parent / "example.json").read_text("utf-8"))


def quantities() -> list[str]:
    """The names under which the procedures' results look for a line of the scope."""
    return sorted(
        {
            measurement.quantity(unit, alternating)
            for one in available_procedures()
            for measurement in one.measurements
            for unit in measurement.point_units or ("V", "A", "Hz", "W")
            for alternating in (False, True)
        }
    )
