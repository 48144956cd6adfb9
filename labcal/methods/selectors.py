import json
from decimal import Decimal
from pathlib import Path

from labcal.equipment.register import band_or_none
from labcal.instrument_types.selectors import added_functions
from labcal.methods.models import AmbientLimit, OwnProcedure, Retirement, ScopeLine
from procedures.catalog import installed, own
from procedures.catalog.declaration import Procedure
from procedures.catalog.own_definition import Definition
from procedures.references import capability
from procedures.references.functions import FUNCTIONS, Direction
from procedures.references.quantity import Quantity


def _declared(**which: str) -> dict[str, Procedure]:
    """The latest approved version of each of the laboratory's own procedures, by key."""
    approved = OwnProcedure.objects.exclude(approved_by=None).filter(**which)
    latest = {version.key: version for version in approved}  # they come in the order of their numbers
    return {key: own.declare(key, str(version.number), version.definition) for key, version in latest.items()}


def all_procedures() -> list[Procedure]:
    """The latest version of each, the retired ones too."""
    return [*installed().latest(), *_declared().values()]


def available_procedures() -> list[Procedure]:
    """Those that a new calibration can follow."""
    retired = set(Retirement.objects.values_list("key", flat=True))
    return [offered for offered in all_procedures() if offered.key not in retired]


def procedure(key: str, version: str = "") -> Procedure:
    """Without a version, the latest. Raises LookupError if there is none."""
    if key in installed():
        return installed().find(key, version)
    if not version:
        return _declared(key=key)[key]
    if not version.isdecimal():
        raise KeyError(key)
    return _declared(key=key, number=version)[key]


def ambient_limits(procedure: str, *, on_site: bool) -> dict[str, tuple[Decimal, Decimal]]:
    """By condition. On site, those for the laboratory hold where there are no others."""
    limits = AmbientLimit.objects.filter(procedure=procedure, on_site__in={False, on_site})
    limits = limits.order_by("on_site")
    return {limit.condition: (Decimal(limit.low), Decimal(limit.high)) for limit in limits}


def scope_lines() -> tuple[capability.ScopeLine, ...]:
    return tuple(
        capability.ScopeLine(
            str(line),
            line.quantity,
            Quantity(Decimal(line.low), line.unit),
            Quantity(Decimal(line.high), line.unit),
            line.valid_from,
            line.valid_until,
            Direction(line.direction) if line.direction else None,
            band_or_none(line.frequency, line.frequency_to),
            Decimal(line.constant or 0),
            Decimal(line.relative or 0),
        )
        for line in ScopeLine.objects.all()
    )


def example_definition() -> Definition:
    return json.loads((Path(__file__).parent / "example.json").read_text("utf-8"))


def quantities() -> list[str]:
    """The names under which the procedures' results look for a line of the scope."""
    of_procedures = {
        measurement.quantity(unit, alternating)
        for declared in all_procedures()
        for measurement in declared.measurements
        for unit in measurement.point_units or ("V", "A", "Hz", "W")
        for alternating in (False, True)
    }
    return sorted(of_procedures | {function.name for function in (*FUNCTIONS, *added_functions())})
