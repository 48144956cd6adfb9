"""What single cells say: quantities, periods, confidences and temperatures. Each refuses with NumberError."""

import re
from collections.abc import Iterable
from decimal import Decimal

from labcal.importers.cells import marks_proved_by
from labcal.parsing import notation
from labcal.parsing.errors import NumberError, quoted
from labcal.parsing.numbers import read_number
from labcal.parsing.unit_names import known_unit
from procedures.gum.units import compatible
from procedures.references.accuracy import Confidence
from procedures.references.data_sheet import Period, PeriodUnit, TemperatureBand
from procedures.references.functions import Direction
from procedures.references.quantity import Quantity, number_text

PLUS_MINUS = re.compile(r"^(?:±|\+ ?/ ?-|\+-) ?")

_DIGITS = re.compile(r"(?<![0-9.])[0-9]*(?:[.,][0-9]+)+")
_LOST_OHM = re.compile(r"[µmkMG]?(?:[O?]|[^\0-\x7fµμ]{1,2})")  # what Ω becomes in the wrong code page
_DIRECTIONS = {
    **dict.fromkeys(("source", "sourcing", "output", "generate"), Direction.SOURCE),
    **dict.fromkeys(("measure", "measuring", "measurement", "input"), Direction.MEASURE),
}
_PERIOD = re.compile(r"([0-9]{1,4}|one|two)[ -]?([a-z]+)\.?")
_PERIOD_UNITS: dict[PeriodUnit, tuple[str, ...]] = {
    "hour": ("h", "hr", "hrs", "hour", "hours"),
    "day": ("d", "day", "days"),
    "month": ("mo", "mos", "month", "months"),
    "year": ("a", "y", "yr", "yrs", "year", "years"),
}
_LONGEST_PERIOD = Period(100, "year")
_COVERAGE_FACTOR = re.compile(r"k ?=? ?(.+)|(.+?) ?(?:σ|sigma)", re.IGNORECASE)
_ABOUT = re.compile(
    r"(?:t ?_?cal ?|\(?(?P<centre>[^±()]+?) ?)?± ?(?P<half>[^()]+?)(?:\) ?(?P<unit>.+))?", re.I
)
_BETWEEN = re.compile(r"(.+?) ?(?:\bto\b|\.{2,3}|…|~|(?<=[0-9CFK]) ?-) ?(.+)")


def decimal_mark_of(texts: Iterable[str]) -> str | None:
    """A comma if a table's numbers show that it is written with decimal commas alone."""
    numbers = (notation.scan(digits) for text in texts for digits in _DIGITS.findall(text))
    return "," if marks_proved_by(numbers) == {","} else None


def read_quantity(text: str, mark: str | None = None) -> Quantity:
    """The quantity in the unit that was written. A mark that may group thousands is never taken to do so."""
    written = notation.scan(notation.tidy(text))
    if mark == "," and written and written.ambiguous and "," not in text:
        raise NumberError(
            f"{quoted(text)} has a point, in a table of decimal commas. "
            f"Write {notation.plain(written.with_point or Decimal(), mark)} or {written.with_comma:f}."
        )
    if written and _LOST_OHM.fullmatch(written.rest) and not known_unit(written.rest):
        raise NumberError(
            f"{quoted(text)} has no known unit. If that was Ω, the file's encoding has lost it. "
            "Save the table as XLSX or as CSV UTF-8, or write ohm."
        )
    number = read_number(text, unit=None, decimal_mark=mark)
    value = number.value if number.value else abs(number.value)  # −0 is 0
    return Quantity(value, number.unit)


def read_size(text: str, mark: str | None = None) -> Quantity:
    """A range or a limit, which may be written with ±."""
    return read_quantity(PLUS_MINUS.sub("", notation.tidy(text)), mark)


def read_frequency(text: str, mark: str | None = None) -> Quantity:
    if text.upper() in ("DC", "0"):
        return Quantity(Decimal(0), "Hz")
    frequency = read_quantity(text, mark)
    if not compatible(frequency.unit, "Hz"):
        raise NumberError(f"{quoted(text)} is not a frequency. Write it with its unit, like 50 Hz or 1 kHz.")
    if frequency.value < 0:
        raise NumberError("A frequency cannot be negative.")
    return frequency


def read_direction(text: str) -> Direction:
    if direction := _DIRECTIONS.get(text.casefold()):
        return direction
    raise NumberError(f"{quoted(text)} is not a direction. Write source or measure.")


def read_period(text: str) -> Period:
    if match := _PERIOD.fullmatch(notation.tidy(text).casefold()):
        count = {"one": 1, "two": 2}.get(match[1]) or int(match[1])
        for unit, spellings in _PERIOD_UNITS.items():
            if match[2] in spellings and 0 < Period(count, unit).days <= _LONGEST_PERIOD.days:
                return Period(count, unit)
    raise NumberError(f"{quoted(text)} is not a period. Write it like 24 hours, 90 days, 6 months or 1 year.")


def read_confidence(text: str, mark: str | None = None) -> Confidence:
    if text.casefold() == "rectangular":
        return Confidence()
    refusal = NumberError(
        f"{quoted(text)} is not a confidence. Write a probability from 50 % to below 100 %, or k from 1 to 6, "
        "like 99 % or k = 2. Leave it empty for a rectangular limit."
    )
    factor = _COVERAGE_FACTOR.fullmatch(notation.tidy(text))
    try:
        number = read_quantity((factor[1] or factor[2]) if factor else text, mark)
    except NumberError as error:
        raise refusal from error
    if factor and not number.unit and 1 <= number.value <= 6:
        return Confidence(k=number.value)
    # A spreadsheet holds 99 % as 0.99.
    if not factor and number.unit in ("%", "") and Decimal("0.5") <= number.to("") <= Decimal("0.999999"):
        return Confidence(probability=number.to(""))
    raise refusal


def read_temperatures(text: str, mark: str | None = None) -> TemperatureBand:
    plain = re.sub(r"\+ ?/ ?-|\+-", "±", notation.tidy(text))
    if about := _ABOUT.fullmatch(plain):
        half = _temperature(f"{about['half']} {about['unit'] or ''}", mark)
        width = half.difference_in("K")
        if about["centre"] is None:
            band = TemperatureBand(-width, width, about_calibration=True)
        else:
            # In 23 ± 5 K the kelvins are those of the interval.
            centre = _temperature(about["centre"], mark, "°C" if half.unit == "K" else half.unit).to("°C")
            band = TemperatureBand(centre - width, centre + width)
    elif between := _BETWEEN.fullmatch(plain):
        high = _temperature(between[2], mark)
        band = TemperatureBand(_temperature(between[1], mark, high.unit).to("°C"), high.to("°C"))
    else:
        raise NumberError(f"{quoted(text)} is not a span of temperatures. Write it like 18 to 28 °C or ±5 K.")
    if band.low >= band.high:
        raise NumberError(f"{quoted(text)} holds no temperatures. The lower one comes first.")
    return band


def temperatures_text(band: TemperatureBand) -> str:
    if band.about_calibration:
        return f"±{number_text(band.high)} K"
    return f"{number_text(band.low)} to {number_text(band.high)} °C"


def _temperature(text: str, mark: str | None, unit: str = "") -> Quantity:
    """`unit` is that of the other figure in the cell, for one that has none."""
    written = read_quantity(text, mark)
    unit = "°C" if written.unit == "C" else written.unit or unit
    if unit not in ("°C", "K"):
        raise NumberError(f"Write {quoted(text.strip())} in °C or K, like 18 to 28 °C or ±5 K.")
    return Quantity(written.value, unit)
