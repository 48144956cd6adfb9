"""Which of an instrument's commands hold at an operating point."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import Decimal

from labcal.importers.data_sheets.commands import AT_A_POINT, NUMBERS, Action, Command, Interface, commands
from labcal.runner.plan import Instrument, Setting
from procedures.references.functions import Direction
from procedures.references.operating_point import Variant


def _numbers(setting: Setting) -> Mapping[str, Decimal]:
    stated = {name: getattr(setting, name) for name in NUMBERS}
    return {name: number for name, number in stated.items() if number is not None}


class CommandSet:
    def __init__(self, instrument: Instrument, interface: Interface | None = None) -> None:
        """Without an interface, it has the rows of all."""
        self.instrument = instrument
        self.rows = [
            row
            for row in commands(instrument.commands)
            if interface is None or row.interface in (None, interface)
        ]

    def of(self, action: Action, setting: Setting | None = None) -> list[Command]:
        """With the setting's numbers filled in."""
        if setting is None:
            return [row for row in self.rows if row.action is action]
        return [replace(row, template=row.filled(_numbers(setting))) for row in self._at(action, setting)]

    def terminals(self, setting: Setting) -> str:
        return "; ".join(row.terminals for row in self._at(Action.SET, setting) if row.terminals)

    def obstacle(self, setting: Setting) -> str:
        """Why these commands cannot work the instrument at this setting. Empty if they can."""
        lacks = f"The commands of {self.instrument.type_version} lack"
        is_source = setting.direction is Direction.SOURCE
        for action in (Action.SET, Action.OPERATE if is_source else Action.READ):
            if not any(row.template for row in self._at(action, setting)):
                return f"{lacks} “{action}” for {setting.function_text} at {setting.level_text}."
        numbers = _numbers(setting)
        wanted = {name for action in AT_A_POINT for row in self._at(action, setting) for name in row.places}
        if unknown := sorted(wanted - numbers.keys()):
            return f"The commands of {self.instrument.type_version} need a {unknown[0]}, and this point has none."
        sent = {name for row in self._at(Action.SET, setting) for name in row.places}
        # The source would stay at whatever level or frequency it had.
        unsent = [name for name in ("frequency", "level") if name in numbers and name not in sent]
        if is_source and unsent:
            return f"{lacks} the {unsent[0]} of {setting.function_text}."
        return ""

    def _at(self, action: Action, setting: Setting) -> list[Command]:
        rows = [
            row
            for row in self.of(action)
            if row.function in ("", setting.function) and row.direction in (None, setting.direction)
        ]
        variant = Variant(setting.variant)
        if action is not Action.SET:
            rows = [row for row in rows if row.variant in ("", variant)]
        elif self.instrument.is_item or any(row.variant == variant for row in rows):
            rows = [row for row in rows if row.variant == variant]
        else:  # as in a data sheet, a standard's rows without a variant serve one that it does not list
            rows = [row for row in rows if not row.variant]
        return [row for row in rows if row.holds_level(setting.quantity)]
