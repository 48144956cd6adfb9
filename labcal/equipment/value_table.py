"""Certified values in words, as a budget will understand them."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

from labcal.equipment.models import CertifiedValue, band_text
from labcal.instrument_types.selectors import added_functions
from procedures.references.accuracy import Confidence
from procedures.references.functions import Function
from procedures.references.operating_point import identify
from procedures.references.quantity import Quantity

LONG_LEVEL = 10_000  # from here on, a range or a nominal value is written with a larger prefix
STATES = {"value": "True value", "error": "Error", "correction": "Correction"}
STYLES = {
    "Range": "number",
    "Nominal": "number",
    "Frequency": "number",
    "States": "nowrap",
    "Result": "number",
    "Coverage": "nowrap",
    "True value": "number",
    "As found": "number",
    "Temperature": "number",
    "Note": "doubtful",
}


@dataclass(frozen=True)
class Cell:
    heading: str
    text: str

    @property
    def css(self) -> str:
        return STYLES.get(self.heading, "")


def function_of(value: CertifiedValue, added: Sequence[Function]) -> tuple[str, str]:
    """The function and the variant."""
    return identify(value.function, value.variant, value.unit, alternating=value.is_alternating, added=added)


def true_value(value: CertifiedValue, stated: str) -> Decimal | None:
    """The true value at the nominal one. `stated` is the row's value, or its value as found."""
    if value.states == "value":
        return Decimal(stated)
    return Decimal(value.nominal) + value.true_change(Decimal(stated)) if value.nominal else None


def _coverage(value: CertifiedValue) -> str:
    if not value.U:
        return "limits"
    parts = [f"k = {value.k}"]
    if value.probability:
        parts.append(str(Confidence(Decimal(value.probability))))
    if value.dof:
        parts.append(f"ν = {value.dof}")
    return ", ".join(parts)


def _level(value: CertifiedValue, number: str) -> str:
    """A correction in µV is stored with its nominal value in µV, and 10000000 µV reads better as 10 V."""
    if not number:
        return ""
    if value.states != "value" and abs(Decimal(number)) >= LONG_LEVEL:
        return str(Quantity(Decimal(number), value.unit).with_prefix())
    return f"{number} {value.unit}"


def _texts(value: CertifiedValue, added: Sequence[Function]) -> dict[str, str]:
    function, variant = function_of(value, added)
    spread = value.U or value.limit
    # An error is as small as its uncertainty, so 0.000002 V reads better as 2 µV.
    unit = value.unit if value.states == "value" else Quantity(Decimal(spread), value.unit).with_prefix().unit

    def figure(text: str) -> str:
        return f"{Quantity(Decimal(text), value.unit).difference_in(unit):f}" if unit != value.unit else text

    derived = None if value.states == "value" else true_value(value, value.value)
    return {
        "Note": "Before adjustment: not current" if value.before_adjustment else "",
        "Function": function,
        "Variant": variant,
        "Direction": value.get_direction_display(),
        "Range": _level(value, value.range),
        "Nominal": _level(value, value.nominal),
        "Frequency": band_text(value.frequency, value.frequency_to),
        "States": STATES[value.states],
        "Result": f"({figure(value.value)} ± {figure(spread)}) {unit}",
        "Coverage": _coverage(value),
        "True value": "" if derived is None else f"{derived:f} {value.unit}",
        "As found": value.as_found and f"{figure(value.as_found)} {unit}",
        "Temperature": value.temperature and f"{value.temperature} °C",
    }


def value_table(values: Sequence[CertifiedValue]) -> list[list[Cell]]:
    """A row for each value, with only the columns that one of them fills."""
    added = added_functions() if values else ()
    rows = [_texts(value, added) for value in values]
    filled = {heading for row in rows for heading, text in row.items() if text}
    return [
        [Cell(heading, text.strip()) for heading, text in row.items() if heading in filled] for row in rows
    ]
