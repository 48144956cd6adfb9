"""An instrument's remote commands. Each is a text with places for numbers, and nothing in it is ever evaluated."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from labcal.importers.data_sheets import cells
from labcal.importers.data_sheets.checking import optional
from labcal.importers.data_sheets.layouts import Cells
from procedures.gum.units import compatible
from procedures.references.functions import Direction
from procedures.references.operating_point import Variant
from procedures.references.quantity import Quantity, number_text

PLACE = re.compile(r"\{([^{}]*)\}")
NUMBERS = ("level", "range", "frequency", "resolution")  # what a place may name


class Action(StrEnum):
    IDENTIFY = "identify"
    RESET = "reset"
    SET = "set"
    OPERATE = "operate"
    STANDBY = "standby"
    SETTLE = "settle"
    READ = "read"
    ERRORS = "errors"


ANSWERED = (Action.IDENTIFY, Action.READ, Action.ERRORS)  # the last command's reply is the answer
AT_A_POINT = (Action.SET, Action.OPERATE, Action.SETTLE, Action.READ)


class Interface(StrEnum):
    GPIB = "GPIB"
    USB = "USB"
    SERIAL = "serial"
    LAN = "LAN"


@dataclass(frozen=True)
class Command:
    """One row. What it leaves empty of function, variant, direction, levels and interface does not limit it."""

    action: Action
    template: str = ""  # empty in a row that only waits or names terminals
    reply: str = ""
    wait: Decimal = Decimal(0)  # seconds
    function: str = ""
    variant: Variant = Variant()  # noqa: RUF009 (text is immutable)
    direction: Direction | None = None
    low: Quantity | None = None
    below: Quantity | None = None
    interface: Interface | None = None
    terminals: str = ""
    confirmed_by: str = ""

    @property
    def places(self) -> list[str]:
        return PLACE.findall(self.template)

    @property
    def is_unconfirmed(self) -> bool:
        return bool(self.template) and not self.confirmed_by

    def holds_level(self, level: Quantity) -> bool:
        if any(end and not compatible(end.unit, level.unit) for end in (self.low, self.below)):
            return False
        if self.low and level.magnitude < self.low.magnitude:
            return False
        return self.below is None or level.magnitude < self.below.magnitude

    def filled(self, numbers: Mapping[str, Decimal]) -> str:
        return PLACE.sub(lambda place: number_text(numbers[place[1]]), self.template)


def commands(stored: Sequence[Cells]) -> tuple[Command, ...]:
    return tuple(map(command_of, stored))


def command_of(stored: Cells) -> Command:
    wait = optional(stored, "Wait", cells.read_quantity)
    return Command(
        action=Action(stored["Action"]),
        template=stored.get("Command", ""),
        reply=stored.get("Reply", ""),
        wait=wait.to("s") if wait else Decimal(0),
        function=stored.get("Function", ""),
        variant=Variant(stored.get("Variant", "")),
        direction=optional(stored, "Direction", Direction),
        low=optional(stored, "From", cells.read_quantity),
        below=optional(stored, "Below", cells.read_quantity),
        interface=optional(stored, "Interface", Interface),
        terminals=stored.get("Terminals", ""),
        confirmed_by=stored.get("Confirmed by", ""),
    )
