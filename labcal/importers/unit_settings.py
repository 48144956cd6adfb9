"""Lines above a log's data that state a unit, such as "Unit: mV" or "Vertical Units,CH1:V,CH2:A"."""

import re
from typing import NamedTuple

from labcal.importers import headings
from labcal.importers.shapes import is_any_comment, uncommented
from labcal.importers.tables import Row
from labcal.parsing.unit_names import logged_unit, unbracketed

_OF_THE_VERTICAL_AXIS = re.compile(r"(?:vertical|v|y)[ _-]?(?:axis[ _]?)?units?", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"((?i:vertical |y[ -](?:axis )?)?[^:=,;\t]{1,20}?)\s*[:=,;\t ]\s*(\S.{0,15})")
_OF_A_CHANNEL = re.compile(r"^CH?[0-9]+:", re.IGNORECASE)


class UnitSetting(NamedTuple):
    unit: str
    line: int
    is_commented: bool


def stated_unit(row: list[str]) -> str | None:
    setting = _NAME_AND_UNIT.fullmatch("\t".join(filter(None, row)))
    if not setting or not _announces_units(setting[1]):
        return None
    return _unit(setting[2].lstrip(":=\t "))


def unit_of_the_file(preamble: list[Row]) -> UnitSetting | None:
    """None unless the preamble states exactly one unit. A comment counts only where no other line states any."""
    settings = []
    for line, row in preamble:
        is_commented = is_any_comment(row)
        if unit := stated_unit(uncommented(row) if is_commented else row):
            settings.append(UnitSetting(unit, line, is_commented))
    settings = [setting for setting in settings if not setting.is_commented] or settings
    return settings[0] if len({setting.unit for setting in settings}) == 1 else None


def units_by_column(preamble: list[Row]) -> dict[int, str]:
    """LabVIEW and recorders have a row of units among their settings, each above its column."""
    row = next((row for _, row in preamble if _announces_units(row[0].strip(" :"))), [])
    if len(row) < 3:
        return {}
    return {number: unit for number, cell in enumerate(row[1:], 2) if (unit := _unit(cell))}


def _announces_units(name: str) -> bool:
    return bool(headings.UNIT.match(name) or _OF_THE_VERTICAL_AXIS.fullmatch(name))


def _unit(text: str) -> str | None:
    return logged_unit(unbracketed(_OF_A_CHANNEL.sub("", text)))
