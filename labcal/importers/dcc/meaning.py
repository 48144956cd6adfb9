"""Whether a column of results is a value, an error, a correction or an indication, and how that is known."""

from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from labcal.importers.dcc import phrases
from labcal.importers.dcc.columns import DIFFERENCES, Column, Role, at, names_of, role_by_wording
from labcal.importers.dcc.document import ref_types
from labcal.importers.dcc.dsi import Real
from labcal.importers.dcc.points import Points
from procedures.gum.units import compatible, convert


class Basis(StrEnum):
    REF_TYPE = "refType"
    ARITHMETIC = "arithmetic"  # the columns beside it show its sign
    WORDING = "wording"
    OPEN = "open"  # the kind is only the likeliest, so a person must say


class Meaning(NamedTuple):
    kind: str
    basis: Basis


def _last_place(number: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(number.as_tuple().exponent))


def _kinds_that_fit(differences: list[Real], true: list[Real], shown: list[Real]) -> set[str]:
    """Of error and correction, those that every row bears out to its last digit."""
    kinds = {"error", "correction"}
    for index, difference in enumerate(differences):
        true_value, shown_value = at(true, index), at(shown, index)
        if difference.value is None or true_value is None or shown_value is None:
            continue
        unit = true_value.unit
        if not compatible(shown_value.unit, unit):
            return set()
        if compatible(difference.unit, unit):
            scale = convert(Decimal(1), difference.unit, unit, difference=True)
        elif compatible(difference.unit, ""):
            scale = convert(Decimal(1), difference.unit, "") * true_value.value
        else:
            return set()
        converted = convert(shown_value.value, shown_value.unit, unit)
        error, stated = converted - true_value.value, difference.value * scale
        # A nominal value such as 100 is exact, so only the finer of the two is rounded.
        rounding = _last_place(difference.value) * abs(scale) + min(
            map(_last_place, (converted, true_value.value))
        )
        kinds &= {
            kind
            for kind, sign in (("error", 1), ("correction", -1))
            if abs(sign * error - stated) <= rounding
        }
    return kinds


def _by_arithmetic(differences: list[Real], points: Points, of_a_meter: bool) -> tuple[str, bool]:
    """The kind that the other columns imply, if any, and whether their own meaning is beyond doubt."""
    if points.indication:
        true, shown, is_sure = points.reference or points.level, points.indication, True
    elif points.measured and not points.reference and of_a_meter:
        true, shown, is_sure = points.level, points.measured, False
    elif points.measured and not points.reference:
        true, shown, is_sure = points.measured, points.level, False
    elif points.reference and not points.measured:
        true, shown, is_sure = points.reference, points.nominal, True
    else:
        return "", False
    kinds = _kinds_that_fit(differences, true, shown)
    return kinds.pop() if len(kinds) == 1 else "", is_sure


def _of_a_difference(column: Column, role: Role, points: Points, headings: str, of_a_meter: bool) -> Meaning:
    from_nominal = bool(phrases.FROM_NOMINAL.search(headings))
    basis = Basis.REF_TYPE if column.typed else Basis.WORDING
    if role is Role.CORRECTION:
        said = Meaning("correction", basis)
    elif role is Role.ERROR and not from_nominal:
        said = Meaning("error", basis)
    else:
        # A resistor's deviation from its nominal value is the true value minus that, which is a correction.
        said = Meaning("correction" if from_nominal else "error", Basis.OPEN)
    implied, is_sure = _by_arithmetic(column.uncertain, points, of_a_meter)
    if not implied or (implied == said.kind and said.basis is not Basis.OPEN):
        return said
    return Meaning(implied, Basis.ARITHMETIC if is_sure and said.basis is Basis.OPEN else Basis.OPEN)


def _is_typed_as_shown(column: Column) -> bool:
    """A source's certificate may call the value that the laboratory measured a reading."""
    if any(ref_type.endswith("indicationValue") for ref_type in ref_types(column.element)):
        return True
    return column.typed and not phrases.READING.search(names_of(column.element))


def meaning_of(column: Column, points: Points, headings: tuple[str, ...], *, of_a_meter: bool) -> Meaning:
    """`headings` are the column's names and those of all that holds it."""
    role, all_headings = column.role, " ".join(headings)
    is_a_transfer = phrases.AC_DC.search(all_headings) and compatible(column.unit, "")
    if role not in DIFFERENCES and is_a_transfer:
        return Meaning("value", Basis.REF_TYPE if column.typed else Basis.WORDING)
    if role is Role.DIFFERENCE and is_a_transfer:
        return Meaning("value", Basis.WORDING)
    named = role_by_wording(names_of(column.element))
    under_a_difference = role is Role.UNKNOWN and any(
        role_by_wording(words) in DIFFERENCES for words in headings
    )
    if under_a_difference or (role is Role.MEASURED and named in DIFFERENCES):
        role = Role.DIFFERENCE
    if role in DIFFERENCES:
        return _of_a_difference(column, role, points, all_headings, of_a_meter)
    basis = Basis.REF_TYPE if column.typed else Basis.WORDING
    has_a_level = points.level and compatible(points.level[0].unit, column.unit)
    if role is Role.INDICATION and has_a_level:
        is_the_items = of_a_meter or points.reference or _is_typed_as_shown(column)
        return Meaning("indication", basis if is_the_items else Basis.OPEN)
    if of_a_meter and has_a_level and role in (Role.MEASURED, Role.UNKNOWN) and not points.indication:
        return Meaning("indication", Basis.OPEN)
    if role is not Role.REFERENCE and points.reference and compatible(points.reference[0].unit, column.unit):
        return Meaning("indication", Basis.OPEN)
    return Meaning("value", basis)
