"""Whether a column of results is a value, an error, a correction or an indication, and how that is known."""

from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from labcal.importers.dcc import phrases
from labcal.importers.dcc.columns import DIFFERENCES, Column, Role, names_of, quantity_at, role_by_wording
from labcal.importers.dcc.dsi import Real
from labcal.importers.dcc.points import Points
from procedures.gum.units import compatible, convert


class Basis(StrEnum):
    REF_TYPE = "refType"
    COLUMNS = "columns"  # those beside it have refTypes, and leave it one meaning
    WORDING = "wording"
    OPEN = "open"  # the kind is only the likeliest, so a person must say


class Meaning(NamedTuple):
    kind: str
    basis: Basis


class _Comparison(NamedTuple):
    """The two columns whose difference a result may be, and how it is known which is which."""

    true: list[Real]
    shown: list[Real]  # the item's indication or setting
    basis: Basis


def _last_place(number: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(number.as_tuple().exponent))


def _kinds_that_fit(differences: list[Real], comparison: _Comparison) -> set[str]:
    """Of error and correction, those that every row bears out to its last digit."""
    kinds = {"error", "correction"}
    for index, difference in enumerate(differences):
        true = quantity_at(comparison.true, index)
        shown = quantity_at(comparison.shown, index)
        if difference.value is None or true is None or shown is None:
            continue
        if not compatible(shown.unit, true.unit):
            return set()
        if compatible(difference.unit, true.unit):
            scale = convert(Decimal(1), difference.unit, true.unit, difference=True)
        elif compatible(difference.unit, ""):
            scale = convert(Decimal(1), difference.unit, "") * true.value
        else:
            return set()
        shown_value = convert(shown.value, shown.unit, true.unit)
        error = shown_value - true.value
        stated = difference.value * scale
        # A nominal value such as 100 is exact, so only the finer of the two is rounded.
        rounding = min(_last_place(shown_value), _last_place(true.value))
        rounding += _last_place(difference.value) * abs(scale)
        if abs(stated - error) > rounding:
            kinds.discard("error")
        if abs(stated + error) > rounding:
            kinds.discard("correction")
    return kinds


def _comparison_with_a_reading(points: Points, direction: str) -> _Comparison:
    applied = points.reference or points.level
    if points.has_typed_reference or points.has_typed_indication:
        return _Comparison(applied, points.indication, Basis.COLUMNS)
    if direction == "source":  # the reading is that of the laboratory's meter
        return _Comparison(points.indication, points.level, Basis.OPEN)
    if direction == "measure" or points.reference:
        return _Comparison(applied, points.indication, Basis.WORDING)
    return _Comparison(applied, points.indication, Basis.OPEN)


def _comparison(points: Points, direction: str) -> _Comparison | None:
    if points.indication:
        return _comparison_with_a_reading(points, direction)
    if points.measured and not points.reference:
        if direction == "measure":
            return _Comparison(points.level, points.measured, Basis.OPEN)
        return _Comparison(points.measured, points.level, Basis.OPEN)
    if points.reference and not points.measured:
        basis = Basis.COLUMNS if points.has_typed_reference else Basis.OPEN
        return _Comparison(points.reference, points.nominal, basis)
    return None


def _by_arithmetic(differences: list[Real], points: Points, direction: str) -> Meaning | None:
    """What the other columns imply, if they bear out one sign and not the other."""
    comparison = _comparison(points, direction)
    if comparison is None:
        return None
    kinds = _kinds_that_fit(differences, comparison)
    if len(kinds) != 1:
        return None
    if kinds == {"correction"} and comparison.basis is Basis.WORDING:
        # A meter's deviation is its error. The other sign suggests that the reading is not the item's.
        return Meaning("correction", Basis.OPEN)
    return Meaning(kinds.pop(), comparison.basis)


def _own_basis(column: Column) -> Basis:
    return Basis.REF_TYPE if column.typed else Basis.WORDING


def _as_labelled(column: Column, role: Role, headings: str) -> Meaning:
    """What a difference is by its own refType and names."""
    if role is Role.CORRECTION:
        return Meaning("correction", _own_basis(column))
    if phrases.FROM_NOMINAL.search(headings):
        # A resistor's deviation from its nominal value is the true value minus that, which is a correction.
        return Meaning("correction", Basis.OPEN)
    if role is Role.ERROR:
        return Meaning("error", _own_basis(column))
    return Meaning("error", Basis.OPEN)


def _of_a_difference(column: Column, role: Role, points: Points, headings: str, direction: str) -> Meaning:
    labelled = _as_labelled(column, role, headings)
    implied = _by_arithmetic(column.uncertain, points, direction)
    if implied is None:
        return labelled
    if labelled.basis is Basis.OPEN:
        return implied
    if implied.kind != labelled.kind:
        return Meaning(implied.kind, Basis.OPEN)
    if labelled.basis is Basis.WORDING and implied.basis is Basis.COLUMNS:
        return implied
    return labelled


def _basis_of_an_indication(column: Column, points: Points, direction: str) -> Basis:
    """A reading may be the item's, or that of the meter which measured the item."""
    if column.is_typed_as_indication or (column.typed and direction == "measure"):
        return Basis.REF_TYPE
    return Basis.COLUMNS if points.has_typed_reference else Basis.OPEN


def _of_a_level(column: Column, points: Points, direction: str) -> Meaning:
    """Of a result that is no difference: the true value, or what the item showed."""
    has_a_level = bool(points.level) and compatible(points.level[0].unit, column.unit)
    # Where the file has no level, a person gives the nominal value.
    can_be_compared = has_a_level or not compatible(column.unit, "")
    is_of_a_meter = direction == "measure" and can_be_compared
    if column.role is Role.INDICATION:
        if has_a_level or is_of_a_meter or (column.is_typed_as_indication and can_be_compared):
            return Meaning("indication", _basis_of_an_indication(column, points, direction))
    elif is_of_a_meter and column.role in (Role.MEASURED, Role.UNKNOWN) and not points.indication:
        return Meaning("indication", Basis.OPEN)
    has_a_reference = bool(points.reference) and compatible(points.reference[0].unit, column.unit)
    if has_a_reference and column.role is not Role.REFERENCE:
        return Meaning("indication", Basis.OPEN)
    return Meaning("value", _own_basis(column))


def _is_named_as_a_difference(column: Column, headings: tuple[str, ...]) -> bool:
    if column.role is Role.UNKNOWN:
        return any(role_by_wording(heading) in DIFFERENCES for heading in headings)
    return column.role is Role.MEASURED and role_by_wording(names_of(column.element)) in DIFFERENCES


def meaning_of(column: Column, points: Points, headings: tuple[str, ...], direction: str) -> Meaning:
    """`headings` are the column's names and those of all that holds it.

    `direction` is source or measure where the names tell which the item does, and otherwise empty.
    """
    all_headings = " ".join(headings)
    is_an_ac_dc_difference = phrases.AC_DC.search(all_headings) and compatible(column.unit, "")
    if is_an_ac_dc_difference and column.role not in (Role.ERROR, Role.CORRECTION):
        return Meaning("value", _own_basis(column))
    role = Role.DIFFERENCE if _is_named_as_a_difference(column, headings) else column.role
    if role in DIFFERENCES:
        return _of_a_difference(column, role, points, all_headings, direction)
    return _of_a_level(column, points, direction)
