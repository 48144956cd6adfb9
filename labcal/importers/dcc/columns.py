"""The quantities of one table, each with the part that it plays."""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal, InvalidOperation
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from labcal.importers.dcc import dsi, phrases, vocabulary
from labcal.importers.dcc.document import Element, clues, find, find_all, ref_types, text, wording
from labcal.importers.dcc.dsi import Real
from procedures.gum.units import compatible

INFINITY = Decimal("Infinity")


class Quantity(NamedTuple):
    value: Decimal
    unit: str

    def __str__(self) -> str:
        return f"{self.value:f} {self.unit}".strip()


class Role(Enum):
    NOMINAL = auto()
    REFERENCE = auto()  # what was truly applied or given out
    INDICATION = auto()
    MEASURED = auto()  # a true value on one certificate, and an indication on another
    ERROR = auto()
    CORRECTION = auto()
    DIFFERENCE = auto()  # of either sign
    RANGE = auto()
    FREQUENCY = auto()
    TEST_LEVEL = auto()
    ZERO = auto()
    FREEDOM = auto()
    UNCERTAINTY = auto()  # of another column
    CONDITION = auto()  # such as a test current, which is never the result's own level
    REMARK = auto()  # such as a limit
    UNKNOWN = auto()


DIFFERENCES = (Role.ERROR, Role.CORRECTION, Role.DIFFERENCE)
# By the end of a refType, since its namespace differs between communities.
_BY_REF_TYPE = {
    "nominalValue": Role.NOMINAL,
    "referenceValue": Role.REFERENCE,
    "calibrationValue": Role.REFERENCE,
    "indicationValue": Role.INDICATION,
    "measuredValue": Role.MEASURED,
    "measurementError": Role.ERROR,
    "correction": Role.CORRECTION,
    "correctionValue": Role.CORRECTION,
    "frequency": Role.FREQUENCY,
    vocabulary.RANGE: Role.RANGE,
    vocabulary.TEST_LEVEL: Role.TEST_LEVEL,
    vocabulary.ZERO: Role.ZERO,
    vocabulary.READING: Role.REMARK,
    vocabulary.FURTHER: Role.MEASURED,
}
_BY_WORDING = (
    (phrases.FREEDOM, Role.FREEDOM),
    (phrases.STATISTIC, Role.REMARK),
    (phrases.UNCERTAINTY, Role.UNCERTAINTY),
    (phrases.ERROR_OF_INDICATION, Role.ERROR),
    (phrases.CORRECTION, Role.CORRECTION),
    (phrases.DIFFERENCE, Role.DIFFERENCE),
    (phrases.NOMINAL, Role.NOMINAL),
    (phrases.RANGE, Role.RANGE),
    (phrases.REFERENCE, Role.REFERENCE),
    (phrases.INDICATION, Role.INDICATION),
    (phrases.MEASURED, Role.MEASURED),
    (phrases.BESIDE, Role.REMARK),
)


@dataclass(frozen=True, eq=False)
class Column:
    element: Element
    name: str
    role: Role
    typed: bool  # its role is from its refType
    forms: list[list[Real]]  # the same values in each unit that is given
    words: list[str]  # of a column that holds no quantities
    is_a_condition: bool = False  # it stands among the conditions, and not in the table

    @cached_property
    def uncertain(self) -> list[Real]:
        """The first of its forms that has an uncertainty. Empty if none has."""
        return next((form for form in self.forms if any(real.U is not None for real in form)), [])

    @property
    def unit(self) -> str:
        return (self.uncertain or self.forms[0])[0].unit

    @property
    def is_typed_as_indication(self) -> bool:
        """A measured value that is only called a reading may be that of the laboratory's meter."""
        if any(ref_type.endswith("indicationValue") for ref_type in ref_types(self.element)):
            return True
        return self.typed and self.role is Role.INDICATION and not self.is_named(phrases.READING)

    def is_named(self, phrase: re.Pattern[str]) -> bool:
        return bool(phrase.search(names_of(self.element)))

    def fits(self, count: int) -> bool:
        """Whether it has one value for all of so many results, or one for each."""
        return any(len(form) in (1, count) for form in self.forms)

    def form_for(self, unit: str, count: int) -> list[Real]:
        """Its values in this unit if the file gives them so, or else in a unit of the same dimension."""
        forms = [form for form in self.forms if len(form) in (1, count)]
        return max(forms, key=lambda form: (form[0].unit == unit, compatible(form[0].unit, unit)))


def role_by_wording(words: str) -> Role:
    role = next((role for pattern, role in _BY_WORDING if pattern.search(words)), Role.UNKNOWN)
    # A correction factor, like an AC-DC difference, is a quantity of its own.
    if role in DIFFERENCES and (phrases.FACTOR.search(words) or phrases.AC_DC.search(words)):
        return Role.MEASURED
    return role


def _role_by_ref_type(quantity: Element) -> Role | None:
    for ref_type in ref_types(quantity):
        if role := _BY_REF_TYPE.get(ref_type) or _BY_REF_TYPE.get(ref_type.rpartition("_")[2]):
            return role
    return None


def names_of(element: Element) -> str:
    """Its name in every language, as one text."""
    return " ".join(text(content) for content in find_all(element, "name/content"))


def _role(quantity: Element) -> tuple[Role, bool]:
    """The role, and whether a refType gave it."""
    named = role_by_wording(f"{names_of(quantity)} {text(quantity, 'real/label')}")
    typed = _role_by_ref_type(quantity)
    if typed is Role.MEASURED and named is Role.INDICATION:
        return Role.INDICATION, True
    if typed:
        return typed, True
    if named is Role.UNKNOWN:
        # A description may only mention a correction, so its sign is not taken from there.
        described = role_by_wording(clues(quantity))
        return (Role.DIFFERENCE if described in DIFFERENCES else described), False
    return named, False


def _words(quantity: Element) -> list[str]:
    if (listed := find(quantity, "charsXMLList", "realListXMLList/valueXMLList", "real/value")) is not None:
        return text(listed).split()
    return [wording(find(quantity, "noQuantity"))]


def column_of(quantity: Element, warnings: list[str]) -> Column:
    role, typed = _role(quantity)
    # Degrees of freedom may be written as INF, which is no number to D-SI.
    forms = [] if role is Role.FREEDOM else dsi.alternatives(quantity, warnings)
    words = [] if forms else _words(quantity)
    return Column(quantity, wording(find(quantity, "name")), role, typed, forms, words)


def with_roles_in_their_table(table: list[Column]) -> list[Column]:
    """Two names change their role with their neighbours."""
    true_values = [column for column in table if not column.typed and column.is_named(phrases.TRUE_VALUE)]
    true_values = [column for column in true_values if column.role in (Role.MEASURED, Role.UNKNOWN)]
    roles = {column.role for column in table if column not in true_values}
    new_roles = {}
    if true_values and roles & {Role.INDICATION, Role.MEASURED}:
        # Beside what the item showed, the true value is what was applied.
        new_roles = dict.fromkeys(true_values, Role.REFERENCE)
    elif Role.MEASURED in roles and not roles & {Role.NOMINAL, Role.REFERENCE}:
        # Beside a measured value, the indicated one is what a decade box or a source was set to.
        for column in table:
            if column.role is Role.INDICATION and not (column.uncertain or column.is_named(phrases.READING)):
                new_roles[column] = Role.NOMINAL
    return [replace(column, role=new_roles.get(column, column.role)) for column in table]


def whole_of(unit: str) -> str:
    """The unit of what a ratio is a part of, such as Ω for µΩ/Ω. Nothing for ppm."""
    return unit.partition("/")[2] if compatible(unit, "") else ""


def degrees_of_freedom(word: str) -> Decimal | None:
    """None for what is neither a number nor infinite."""
    if re.fullmatch(r"∞|inf\w*|unendlich", word, re.IGNORECASE):
        return INFINITY
    with suppress(InvalidOperation):
        if (number := Decimal(word.replace(",", "."))).is_finite() and number >= 1:
            return number if number.adjusted() < 20 else INFINITY
    return None


def quantity_at(column: list[Real], index: int) -> Quantity | None:
    """A column with a single value has it in every row. None for an empty column, and for NaN."""
    if not column:
        return None
    real = column[index] if len(column) > 1 else column[0]
    return None if real.value is None else Quantity(real.value, real.unit)
