"""The point at which a column of results was measured, from the columns that stand beside it."""

from dataclasses import dataclass, field, replace

from labcal.importers.dcc import phrases
from labcal.importers.dcc.columns import DIFFERENCES, Column, Role, whole_of
from labcal.importers.dcc.dsi import Real
from labcal.importers.dcc.stated_conditions import in_cycles
from procedures.gum.units import compatible

_NAMED_LEVELS = (Role.NOMINAL, Role.REFERENCE, Role.TEST_LEVEL)
_PLACES_OF_LEVELS = {
    Role.NOMINAL: "nominal",
    Role.REFERENCE: "reference",
    Role.INDICATION: "indication",
    Role.MEASURED: "measured",
    Role.RANGE: "range",
    Role.UNKNOWN: "unnamed",
}


@dataclass
class Points:
    """What the columns beside a column of results state. Each list has one entry for all, or one for each."""

    nominal: list[Real] = field(default_factory=list)
    reference: list[Real] = field(default_factory=list)
    indication: list[Real] = field(default_factory=list)
    measured: list[Real] = field(default_factory=list)
    unnamed: list[Real] = field(default_factory=list)  # of the result's kind, and perhaps its nominal value
    range: list[Real] = field(default_factory=list)
    frequency: list[Real] = field(default_factory=list)
    temperature: list[Real] = field(default_factory=list)
    others: list[tuple[Column, list[Real]]] = field(default_factory=list)  # such as a shunt's current
    freedom: list[str] = field(default_factory=list)
    labels: list[list[str]] = field(default_factory=list)  # columns of words, such as 2W and 4W
    less_zero: bool = False
    has_typed_reference: bool = False  # by its refType, and not only by its name
    has_typed_indication: bool = False
    unnamed_columns: list[str] = field(default_factory=list)  # the first gave `unnamed`
    misfits: list[Column] = field(default_factory=list)  # of points, with another number of values

    @property
    def level(self) -> list[Real]:
        return self.nominal or self.reference or self.unnamed


def _is_a_frequency_or_temperature(column: Column) -> bool:
    if column.is_named(phrases.FREQUENCY):
        return compatible(column.unit, "Hz")
    return column.is_named(phrases.TEMPERATURE) and compatible(column.unit, "K")


def describes_the_point(column: Column, table: list[Column]) -> bool:
    """Whether it only says where the table's other results were measured, even if it has an uncertainty."""
    of_points = (*_NAMED_LEVELS, Role.RANGE, Role.FREQUENCY)
    results = (
        other for other in table if other is not column and other.uncertain and other.role not in of_points
    )
    if column.role in of_points:
        return any(results)
    if column.role in (Role.UNKNOWN, Role.MEASURED) and _is_a_frequency_or_temperature(column):
        return any(not compatible(other.unit, column.unit) for other in results)
    return False


def _is_a_level(unit: str, column: Column, result_unit: str) -> bool:
    """A relative result has a level in some real unit. A resistance's test voltage is not its level."""
    if compatible(unit, result_unit):
        return column.role is not Role.UNKNOWN or not compatible(unit, "")
    if not compatible(result_unit, ""):
        return False
    is_named = column.role not in (Role.UNKNOWN, Role.TEST_LEVEL)
    return is_named or not (compatible(unit, "Hz") or compatible(unit, "K"))


def _place_of(column: Column, unit: str, result_unit: str) -> str:
    """The name of the field of Points that the column fills, or nothing."""
    if column.role is Role.CONDITION:
        return "temperature" if compatible(unit, "K") else "others"
    is_hertz = compatible(unit, "Hz") and not compatible(result_unit, "Hz")
    if column.role is Role.FREQUENCY or (is_hertz and not (column.typed and column.role is Role.NOMINAL)):
        return "frequency" if compatible(unit, "Hz") and column.role is not Role.RANGE else ""
    if column.role in _PLACES_OF_LEVELS and _is_a_level(unit, column, result_unit):
        return _PLACES_OF_LEVELS[column.role]
    if is_hertz:
        return "frequency"
    if column.role is Role.TEST_LEVEL:
        return "others"
    if column.role in (*_NAMED_LEVELS, Role.UNKNOWN, Role.MEASURED) and not compatible(unit, ""):
        return "temperature" if compatible(unit, "K") else "others"
    return ""


def around_a_ratio(result: Column, around: list[Column]) -> list[Column]:
    """The columns beside a relative result, with a new role for those that it cannot be a part of.

    An error in µΩ/Ω is no part of a current or a frequency, even if the file calls that the nominal value.
    """
    levels = [column for column in around if column.forms and column.role in (*_NAMED_LEVELS, Role.UNKNOWN)]
    whole = whole_of(result.unit) if result.role in DIFFERENCES else ""
    if whole:
        is_of_a_frequency = compatible(whole, "Hz")
    else:
        has_no_other_level = all(
            any(compatible(column.unit, unit) for unit in ("Hz", "K", "")) for column in levels
        )
        is_of_a_frequency = result.role in DIFFERENCES and has_no_other_level
    roles = {}
    for column in levels:
        if compatible(column.unit, "Hz"):
            if not is_of_a_frequency:
                roles[column] = Role.FREQUENCY
        elif whole and not (compatible(column.unit, whole) or compatible(column.unit, "")):
            is_the_point = column.role in _NAMED_LEVELS and not compatible(column.unit, "K")
            roles[column] = Role.TEST_LEVEL if is_the_point else Role.CONDITION
    return [replace(column, role=roles[column]) if column in roles else column for column in around]


def _repeats_the_level(column: Column, result: Column, points: Points) -> bool:
    units = [result.unit, *(real.unit for real in points.level[:1])]
    return column.is_a_condition and any(compatible(column.unit, unit) for unit in units)


def _add(points: Points, column: Column, form: list[Real], result_unit: str) -> None:
    """Puts the column in its place, unless a closer one is there already."""
    place = _place_of(column, form[0].unit, result_unit)
    if place == "others":
        if all((other.name, other.unit) != (column.name, column.unit) for other, _ in points.others):
            points.others.append((column, form))
        return
    if place == "unnamed" and column.name not in points.unnamed_columns:
        points.unnamed_columns.append(column.name)
    if not place or getattr(points, place):
        return
    setattr(points, place, in_cycles(column, form) if place == "frequency" else form)
    if place == "reference":
        points.has_typed_reference = column.typed
    elif place == "indication":
        points.has_typed_indication = column.is_typed_as_indication


def points_of(result: Column, around: list[Column]) -> Points:
    """`around` has the closest columns first."""
    points = Points()
    count = len(result.uncertain)
    for column in around:
        if column.role is Role.FREEDOM:
            words = column.words or [str(real.value) for real in column.forms[0]]
            if not points.freedom and len(words) in (1, count):
                points.freedom = words
        elif column.role is Role.ZERO:
            points.less_zero = True
        elif len(column.words) in (1, count):
            points.labels.append(column.words)
        elif column.fits(count):
            _add(points, column, column.form_for(result.unit, count), result.unit)
        elif column.forms and (column.role in (*_NAMED_LEVELS, Role.RANGE) or compatible(column.unit, "Hz")):
            points.misfits.append(column)
    points.others = [
        (column, form) for column, form in points.others if not _repeats_the_level(column, result, points)
    ]
    return points
