"""What the server tells the runner: the instruments, and what each must source or measure at each point."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from decimal import Decimal
from typing import Any

from labcal.importers.data_sheets import Cells
from labcal.runner.errors import RunError
from procedures.references.functions import Direction
from procedures.references.quantity import Quantity, hertz_text

FORMAT = 1  # goes up when an older runner would misread a plan
LEASE_SECONDS = 15  # a run that has not reported for so long no longer holds its calibration and instruments

Json = Mapping[str, object]  # a body or an answer of the API


@dataclass(frozen=True)
class Instrument:
    id: int
    name: str
    model: str
    serial: str
    is_item: bool
    type_version: str  # the one that its commands are from
    commands: list[Cells]


@dataclass(frozen=True)
class Setting:
    """One instrument at its operating point. The numbers are in `unit`, which has no prefix."""

    instrument: int
    function: str
    variant: str
    direction: Direction
    unit: str
    level: Decimal
    range: Decimal | None = None
    frequency: Decimal | None = None  # Hz
    resolution: Decimal | None = None
    accuracy: Decimal | None = None  # the limit of its data sheet here; none without a data sheet

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.level, self.unit)

    @property
    def function_text(self) -> str:
        return ", ".join(filter(None, (self.function, self.variant)))

    @property
    def level_text(self) -> str:
        level = str(self.quantity.with_prefix())
        return f"{level} at {hertz_text(self.frequency)}" if self.frequency else level

    @property
    def range_text(self) -> str:
        return f"{Quantity(self.range, self.unit).with_prefix()} range" if self.range else ""


@dataclass(frozen=True)
class Step:
    """A test point. A functional check has neither source nor meter, and nor has a point with an obstacle."""

    point: int
    label: str
    key: str = ""  # a digest of what is measured; readings are refused if it has changed since
    field: str = ""  # the name of the one that takes the readings
    unit: str = ""  # of a reading that is typed without one
    fewest: int = 1  # readings that the procedure needs
    entered: int = 0  # readings that it has, without the excluded ones
    instruction: str = ""
    earlier_instruction: str = ""  # the last one of its function, which still holds
    source: Setting | None = None
    meter: Setting | None = None
    obstacle: str = ""  # why it cannot be run

    @property
    def settings(self) -> tuple[Setting, ...]:
        return (self.source, self.meter) if self.source and self.meter else ()


@dataclass(frozen=True)
class Plan:
    calibration: int
    identity: str  # tells it from a calibration of this number in another laboratory
    item: str
    decimal_mark: str  # the technician's
    is_sample: bool  # whether the laboratory is the sample one
    to_measure_again: int  # points that say nothing of the item since it was adjusted
    instruments: tuple[Instrument, ...]
    steps: tuple[Step, ...]

    def instrument(self, setting: Setting) -> Instrument:
        return next(instrument for instrument in self.instruments if instrument.id == setting.instrument)

    def to_json(self) -> Json:
        return json.loads(json.dumps({"format": FORMAT, **asdict(self)}, default="{:f}".format))


def plan_from(sent: Mapping[str, Any]) -> Plan:
    if sent.get("format") != FORMAT:
        raise RunError("The server has another version of labcal. Install the same version on this computer.")
    fields = {name: value for name, value in sent.items() if name != "format"}
    fields["instruments"] = tuple(Instrument(**instrument) for instrument in sent["instruments"])
    fields["steps"] = tuple(map(_step_from, sent["steps"]))
    return Plan(**fields)


def _step_from(sent: Mapping[str, Any]) -> Step:
    fields = dict(sent)
    for side in ("source", "meter"):
        fields[side] = _setting_from(sent[side]) if sent[side] else None
    return Step(**fields)


def _setting_from(sent: Mapping[str, Any]) -> Setting:
    fields = dict(sent, direction=Direction(sent["direction"]))
    for name in ("level", "range", "frequency", "resolution", "accuracy"):
        fields[name] = None if sent[name] is None else Decimal(sent[name])
    return Setting(**fields)
