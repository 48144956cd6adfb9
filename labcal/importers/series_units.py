"""The unit of each reading: the file's, the user's, or the one that is assumed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from itertools import islice

from labcal.importers import cells, headings
from labcal.importers.columns import Column, holds_prefixes
from labcal.importers.gathering import Gathered, NumberStyle
from labcal.importers.layout import Layout
from labcal.importers.series import EXACT, Converter
from labcal.importers.shapes import is_any_comment
from labcal.importers.unit_columns import CASE_LOST, DAMAGED_UNIT
from labcal.parsing.errors import FileError, NumberError, quoted
from labcal.parsing.unit_names import logged_unit, narrow, read_unit
from procedures.gum import units

# Such as (x1000), (10^-3 V) or (mR): taking the numbers in the point's unit would be far out.
_SCALED_UNIT = re.compile(r"[x×*] ?10.*|(?:10 ?(?:\^|\*\*|[⁻³⁶⁹])|1[eE][+-]?[0-9]).*|[mkKM]R|0[.,]0*1 ?\D+")
_NO_FACTOR = {"1", "1.0", "x1", "-", "none", "off"}


@dataclass
class Units:
    """`meant` has the unit that each unit in the file stands for; "" is that of bare numbers."""

    meant: dict[str, str | None] = field(default_factory=dict)
    target: str | None = None
    is_assumed: bool = False
    notes: list[str] = field(default_factory=list)


def settle_units(
    gathered: Gathered, layout: Layout, column: Column | None, given: str | None, wanted: str | None
) -> Units:
    """`given` is the file's unit as the user states it, and `wanted` the unit to convert to."""
    written = list(dict.fromkeys(style.unit for style in gathered.styles.values))
    if given:
        settled = _as_the_user_states(written, column, _read(given))
    else:
        settled = _as_the_file_states(written, gathered, layout, column, wanted)
    if wanted is not None:
        settled.target = wanted
    for unit, meant in settled.meant.items():
        if meant == "F" and units.compatible(settled.target or "", "°C"):
            settled.meant[unit] = "°F"
        elif meant and settled.target is not None and not _converts(meant, settled.target):
            raise FileError(
                "unit",
                f"Line {_first_line(gathered, unit)} is in {meant}, which cannot become "
                f"{settled.target or 'a pure number'}. Choose another column, or state the unit if the file has it "
                "wrong.",
            )
    return settled


def _converts(unit: str, target: str) -> bool:
    return unit == target or units.compatible(unit, target)


def _read(given: str) -> str:
    try:
        return read_unit(given)
    except NumberError as error:
        raise FileError("unit", str(error)) from error


def _first_line(gathered: Gathered, unit: str) -> int:
    return int(gathered.lines[gathered.styles.mask(lambda style: style.unit == unit).argmax()])


def _as_the_user_states(written: list[str], column: Column | None, given: str) -> Units:
    in_cells = [unit for unit in written if unit]
    above = column.heading_unit if column and "" in written else None
    # An autoranging meter's prefixes are part of its numbers, so only the unit behind them is replaced.
    keeps_prefixes = len(written) > 1
    meant = {unit: _with_prefix_of(unit, given) if unit and keeps_prefixes else given for unit in written}
    overruled = [(unit, meant[unit]) for unit in in_cells]
    if above:
        overruled.append((above, given))
    notes = [
        f"The file gives {unit}, which is read as {used}, since you state {given}.{_lost_prefix(unit, used)}"
        for unit, used in overruled
        if unit != used
    ]
    if column and column.commented_unit and not overruled and column.commented_unit.unit != given:
        unit, line, _ = column.commented_unit
        notes.append(
            f"The comment on line {line} mentions {unit}, but the readings are in {given}, as you state."
        )
    if kept := [unit for unit in in_cells if unit == meant[unit] != given]:
        notes.append(
            f"The file changes its unit. Readings in {' and '.join(kept)} are converted, not taken as {given}."
        )
    return Units(dict(meant), given, notes=notes)


def _prefix(unit: str) -> str:
    base = units.base_unit(unit) if units.compatible(unit, unit) else ""
    return unit.removesuffix(base) if base and unit.endswith(base) else ""


def _with_prefix_of(unit: str, given: str) -> str:
    if units.compatible(unit, given):
        return unit
    prefixed = _prefix(unit) + given.removeprefix(_prefix(given))
    if not units.compatible(prefixed, given):
        raise FileError("unit", f"The file changes its unit, and {given} cannot take the prefix of {unit}.")
    return prefixed


def _lost_prefix(unit: str, used: str) -> str:
    if units.compatible(unit, used) or not _prefix(unit) or _prefix(used):
        return ""
    return f" If {unit} stands for {_prefix(unit)}{used}, state that."


def _as_the_file_states(
    written: list[str], gathered: Gathered, layout: Layout, column: Column | None, wanted: str | None
) -> Units:
    if doubt := _doubt(written, gathered, layout, column, wanted):
        if wanted is not None:
            raise FileError("unit", f"{doubt} State the unit.")
        return Units(dict.fromkeys(written), notes=[doubt])
    in_cells = [unit for unit in written if unit]
    above = column.heading_unit if column else None
    settled = Units({unit: unit or above for unit in written})
    if "" in written and not above:
        if len(in_cells) > 1:
            line = _first_line(gathered, "")
            raise FileError("unit", f"Line {line} has no unit, and the others have several. Choose its unit.")
        if not in_cells:
            return Units({"": wanted}, wanted, is_assumed=True, notes=_assumption(layout, column, wanted))
        settled.meant[""] = in_cells[0]
        settled.notes.append(
            f"Line {_first_line(gathered, '')} has no unit. It is read in {in_cells[0]}, like the others."
        )
    settled.target = settled.meant[""] if "" in written else in_cells[0]
    if column:
        settled.notes += _sources(layout, column, written)
    return settled


def _doubt(
    written: list[str], gathered: Gathered, layout: Layout, column: Column | None, wanted: str | None
) -> str:
    """Why the user must state the unit, if the file leaves it in doubt."""
    for style in gathered.styles.values:
        if not style.is_unit_known:
            return f"The unit {quoted(style.unit)} on line {_first_line(gathered, style.unit)} is not known."
    if column is None:
        return ""
    if factors := next((other for other in layout.columns if _holds_factors(other, column)), None):
        return f"Column {factors.label} holds {quoted(factors.sample[0])}, which may scale the readings."
    if "" in written and column.heading_unit in CASE_LOST:
        return f"The heading's {column.heading_unit} could be milli or mega."
    if any(written) or column.heading_unit:
        return ""
    unknown = headings.unknown_unit_in(column.name)
    if unknown and (DAMAGED_UNIT.fullmatch(unknown) or _SCALED_UNIT.fullmatch(unknown)):
        return f"The heading's {quoted(unknown)} is not a known unit."
    commented = column.commented_unit
    if commented and not commented.may_be_a_remark and wanted is not None and commented.unit != wanted:
        return (
            f"The comment on line {commented.line} has {commented.unit} for this column, but a comment gives no unit. "
            f"The readings may be in {commented.unit} or {f'in {wanted}' if wanted else 'pure numbers'}."
        )
    return ""


def _holds_factors(other: Column, readings: Column) -> bool:
    """A prefix directly before the unit is read with it. No other factor is applied."""
    if other is readings or not headings.SCALE.match(other.name):
        return False
    if other.number + 1 == readings.unit_column and holds_prefixes(other):
        return False
    neutral = {"0"} if other.name.lower() == "exponent" else _NO_FACTOR
    return not {cell.lower() for cell in other.sample} <= neutral


def _sources(layout: Layout, column: Column, written: list[str]) -> list[str]:
    """Where the unit comes from, if the reader may not expect it."""
    notes = []
    holder = layout.column(column.unit_column)
    if "" in written and column.unit_line:
        notes.append(f"The unit {column.heading_unit} is taken from line {column.unit_line}.")
    if holder and any(written):
        served = [other for other in layout.columns if other.unit_column == holder.number]
        if column.heading_unit and column.heading_unit not in written:
            notes.append(
                f"The heading says {column.heading_unit}, but the unit is taken from column {holder.label}."
            )
        elif len(served) > 1:
            notes.append(
                f"The unit is taken from column {holder.label}, which may be meant for another column."
            )
    return notes


def _assumption(layout: Layout, column: Column | None, wanted: str | None) -> list[str]:
    notes = []
    if wanted:
        notes.append(f"The file states no unit for these readings, so they are taken to be in {wanted}.")
    if column and column.commented_unit:
        unit, line, _ = column.commented_unit
        if unit == wanted:
            notes.append(f"The comment on line {line} mentions {unit} too.")
        else:
            notes.append(_mention("comment", line, unit))
    elif column and (unknown := headings.unknown_unit_in(column.name)):
        notes.append(f"The heading's {quoted(unknown)} is not a known unit.")
    elif wanted:
        notes += islice(_mentions_of_other_units(layout, wanted), 1)
    return notes


def _mentions_of_other_units(layout: Layout, wanted: str) -> Iterator[str]:
    for line, row in layout.preamble[-50:]:
        for word in re.findall(r"(?<![^\W\d])[^\W\d]{2,5}(?![^\W\d])", narrow(" ".join(row))):
            unit = logged_unit(word)
            if unit and unit != wanted and units.compatible(unit, wanted):
                yield _mention("comment" if is_any_comment(row) else "text", line, unit)


def _mention(place: str, line: int, unit: str) -> str:
    return f"The {place} on line {line} mentions {unit}, but gives no unit. If the readings are in {unit}, state that."


def converter(style: NumberStyle, mark: str, settled: Units) -> Converter:
    """From a number's digits to its value in the series."""
    thousands = 3 if style.doubtful_mark not in ("", mark) else 0
    unit, target = settled.meant[style.unit], settled.target
    if not unit or target is None or unit == target:
        return _shifter(thousands)
    factor = units.convert(Decimal(1), unit, target)
    if factor.normalize().as_tuple().digits == (1,) and not units.convert(Decimal(0), unit, target):
        return _shifter(thousands + factor.adjusted())

    @lru_cache(maxsize=10_000)
    def converted(digits: str) -> Decimal:
        return units.convert(Decimal(digits).scaleb(thousands, EXACT), unit, target)

    return converted


def _shifter(places: int) -> Converter:
    """What `units.convert` does for a change of prefix, quickly enough for a million readings."""
    shift = Decimal(places)
    # Adding a zero makes 1000 of 1E+3, and changes nothing else.
    zero = Decimal(0)

    def shifted(digits: str) -> Decimal:
        return EXACT.add(Decimal(digits).scaleb(shift, EXACT), zero)

    return shifted if places else Decimal


def rough_scale(style: NumberStyle, mark: str, column: Column | None) -> tuple[float, float]:
    """The factor and offset that bring a number to its unit without a prefix, for comparing readings."""
    thousands = 1000 if style.doubtful_mark not in ("", mark) else 1
    unit = style.unit or (column.heading_unit if column else None)
    if not unit or not style.is_unit_known or cells.is_tag(unit):
        return thousands, 0
    base = style._replace(unit=unit).base_unit
    if not units.compatible(unit, base):
        return thousands, 0
    offset = float(units.convert(Decimal(0), unit, base))
    factor = float(units.convert(Decimal(1), unit, base)) - offset
    return thousands * factor, offset
