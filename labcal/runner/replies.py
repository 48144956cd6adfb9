"""What an instrument's replies mean."""

import re
from decimal import Decimal

from labcal.importers import notation
from labcal.importers.numbers import NumberError, read_number
from labcal.runner.errors import NoAnswer, PointFault
from labcal.runner.plan import Setting
from procedures.references.functions import folded

LONGEST_READING = 60
OVERLOAD_FACTOR = 2  # of the range. No meter reads so far beyond it, and some send 1E+9 for an overload.

_NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:E[+-]?0?[0-9]{1,2})?"
_READING = re.compile(rf"({_NUMBER}) *([A-Z][A-Z0-9]*)?", re.IGNORECASE)
# Only units without a prefix: MV and MOHM mean milli to one maker and mega to another.
_UNIT_WORDS = {
    "DC voltage": ("V", "VDC"),
    "AC voltage": ("V", "VAC"),
    "DC current": ("A", "ADC"),
    "AC current": ("A", "AAC"),
    "Resistance": ("OHM", "OHMS", "OHM4W"),
}


def _number(text: str) -> Decimal | None:
    return Decimal(text) if re.fullmatch(_NUMBER, text.strip(), re.IGNORECASE) else None


def is_reply(reply: str, expected: str) -> bool:
    """+1 is 1, and case does not matter."""
    number = _number(expected)
    if number is not None:
        return _number(reply) == number
    return reply.strip().casefold() == expected.casefold()


def is_no_error(reply: str, expected: str) -> bool:
    """By default an error's code comes first, and 0 is none."""
    return is_reply(reply, expected) if expected else is_reply(reply.partition(",")[0], "0")


def names_model(identity: str, model: str) -> bool:
    """The model is the second field of an IEEE 488.2 identity. An older instrument sends one field."""
    fields = identity.split(",")
    named = fields[1] if len(fields) > 1 else identity
    letters = "[ _-]?".join(map(re.escape, folded(model)))
    return re.search(rf"(?<![0-9]){letters}(?![0-9a-z])", named.casefold()) is not None


def serial_in(identity: str) -> str:
    """Empty if the identity has none, as with the 34401A and the 3458A."""
    fields = identity.split(",")
    serial = fields[2].strip() if len(fields) > 2 else ""
    return serial if serial.strip("0") else ""


def same_serial(first: str, second: str) -> bool:
    return folded(first).lstrip("0") == folded(second).lstrip("0")


def reading_in(reply: str, setting: Setting, name: str) -> str:
    """A plain decimal with its unit, in all the digits that the instrument sent."""
    overload = PointFault(f"{name} is overloaded: it answered “{reply}”.")
    if notation.is_overload_word(reply.strip()):
        raise overload
    match = _READING.fullmatch(reply.strip()) if len(reply) <= LONGEST_READING else None
    units = _UNIT_WORDS.get(setting.function, (setting.unit.upper(),))
    if match is None or (match[2] and match[2].upper() not in units):
        raise NoAnswer(
            f"{name} answered “{reply[:LONGEST_READING]}”, which is not one reading in {setting.unit}."
        )
    number = Decimal(match[1])
    size = abs(number)
    reach = OVERLOAD_FACTOR * max(abs(setting.range or Decimal(0)), abs(setting.level))
    if size >= notation.OVERLOAD_MAGNITUDE or (setting.range and size >= reach):
        raise overload
    text = f"{number:f} {setting.unit}".strip()
    try:
        read_number(text, unit=setting.unit, decimal_mark=".")  # as the server will
    except NumberError as error:
        raise NoAnswer(f"{name} answered “{reply}”. {error}") from error
    return text
