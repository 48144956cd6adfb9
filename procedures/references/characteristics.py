"""Which of an instrument's single figures hold at an operating point."""

from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction

from procedures.catalog.figures import CHARACTERISTICS
from procedures.gum.units import compatible
from procedures.problems import Cause, Problem, Unresolved
from procedures.references.equipment import Characteristic, Equipment
from procedures.references.functions import has_a_dc_form
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity
from procedures.references.resolved import Use

TERMS = ("spec_of_reading", "spec_of_range", "spec_digits", "spec_floor")
COEFFICIENTS = frozenset({"alpha", "beta", "coefficients_at", "u_alpha", "u_beta", "r_alpha_beta"})
Terms = tuple[Quantity | None, dict[str, Quantity]]  # a range, and its terms by name


def missing(use: Use, name: str) -> Problem:
    cause = Cause.MISSING_OF_ITEM if use.is_item else Cause.MISSING
    return cause.of(instrument=use.instrument.named, label=CHARACTERISTICS[name].label, characteristic=name)


def _holds(row: Characteristic, at: OperatingPoint) -> bool:
    if row.unit and not compatible(row.unit, at.unit):
        return False
    if row.band and not row.band.holds(at.frequency):
        return False
    # A specification without frequencies is one for DC. A coefficient holds at any frequency.
    if row.name in TERMS and not row.band and at.frequency and has_a_dc_form("", at.unit):
        return False
    level = at.range or at.level
    if row.up_to is None or level is None:
        return True
    return level.magnitude <= row.up_to.si


def holding(instrument: Equipment, at: OperatingPoint) -> list[Characteristic]:
    """The instrument's characteristics that hold at this point."""
    rows = [row for row in instrument.characteristics if _holds(row, at)]
    # α and β with a correlation were measured at one value of the standard, and say nothing of its lower ones.
    measured_at = {row.up_to for row in rows if row.name == "r_alpha_beta" and row.up_to}
    elsewhere = measured_at - {at.level} if at.level else set()
    return [row for row in rows if not (row.name in COEFFICIENTS and row.up_to in elsewhere)]


def _rank(row: Characteristic, at: OperatingPoint) -> tuple[bool, bool, Fraction, bool]:
    """Sorts the most specific first: a row with frequencies, then the lowest upper bound, then a unit.

    At a point without a level the upper bounds tie, so rows that disagree are refused.
    """
    top = row.up_to if at.range or at.level else None
    return not row.band, top is None, top.si if top else Fraction(0), not row.unit


def _most_specific(rows: Iterable[Characteristic], at: OperatingPoint) -> list[Characteristic]:
    ranked = [(_rank(row, at), row) for row in rows]
    best = min((rank for rank, _ in ranked), default=None)
    return [row for rank, row in ranked if rank == best]


def _agreed(use: Use, rows: Iterable[Characteristic], name: str) -> Quantity | None:
    """The value of the most specific rows of this name, which must all state the same."""
    best = _most_specific((row for row in rows if row.name == name), use.at)
    if len({row.value for row in best}) > 1:
        label = CHARACTERISTICS[name].label
        raise Unresolved(Cause.AMBIGUOUS.of(instrument=use.instrument.named, label=label))
    return best[0].value if best else None


def _on_one_range(rows: list[Characteristic]) -> tuple[Quantity | None, list[Characteristic]]:
    """The lowest range, and the rows without those of higher ranges.

    An upper bound counts as a range if a term of the specification has it.
    """
    ranges = {row.up_to for row in rows if row.up_to and row.name in TERMS}
    lowest = min(ranges, key=lambda top: top.si, default=None)
    return lowest, [row for row in rows if row.up_to == lowest or row.up_to not in ranges]


def characteristic(use: Use, name: str) -> Quantity | None:
    rows = holding(use.instrument, use.at)
    if name == "resolution":
        _, rows = _on_one_range(rows)
    return _agreed(use, rows, name)


def number(use: Use, name: str) -> Decimal | None:
    """For a characteristic that has a unit of its own, such as α."""
    stated = characteristic(use, name)
    return None if stated is None else stated.value


def _terms_among(use: Use, rows: list[Characteristic]) -> Terms:
    """Less specific rows supply the terms that more specific ones lack.

    The exception is a group that repeats a term of a specification which is already complete. That group is
    another line of the maker's table, and the terms of two lines never mix.
    """
    span, rows = _on_one_range(rows)
    terms: dict[str, Quantity] = {}
    for rank in sorted({_rank(row, use.at) for row in rows}):
        group = [row for row in rows if _rank(row, use.at) == rank]
        is_complete = "spec_of_reading" in terms and len(terms) > 1
        if is_complete and any(row.name in terms for row in group):
            continue
        for name in TERMS:
            if name not in terms and (value := _agreed(use, group, name)):
                terms[name] = value
    return span, terms


def _limit(use: Use, specification: Terms) -> Decimal:
    span, terms = specification
    unit = use.at.unit
    zero = Quantity(Decimal(0), unit)
    bases = {
        "spec_of_reading": (use.at.level or zero).to(unit),
        "spec_of_range": (use.at.range or span or zero).to(unit),
        "spec_digits": (characteristic(use, "resolution") or zero).difference_in(unit),
    }
    limit = terms.get("spec_floor", zero).difference_in(unit)
    for name, base in bases.items():
        if name in terms:
            limit += abs(base) * terms[name].value
    return limit


def specification_terms(use: Use) -> Terms:
    """The range that holds, and its terms by name. Where two bands share an edge, the tighter holds there."""
    rows = [row for row in holding(use.instrument, use.at) if row.name in TERMS]
    banded = [(row, row.band) for row in rows if row.band and row.band.low < row.band.high]
    ending_here = [row for row, band in banded if band.high == use.at.frequency]
    starting_here = [row for row, band in banded if band.low == use.at.frequency]
    if not (ending_here and starting_here):
        return _terms_among(use, rows)
    lower_band = _terms_among(use, [row for row in rows if row not in starting_here])
    upper_band = _terms_among(use, [row for row in rows if row not in ending_here])
    return min(lower_band, upper_band, key=lambda terms: _limit(use, terms))
