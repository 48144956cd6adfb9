"""Uncertainties that stand beside their value: a relative one, or a column of their own."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from labcal.importers.dcc import dsi, phrases
from labcal.importers.dcc.columns import DIFFERENCES, Column, Quantity, Role, names_of, quantity_at
from labcal.importers.dcc.document import Element, clues, find, find_all, ref_types, text
from labcal.importers.dcc.dsi import Real
from procedures.gum.units import compatible, convert, parse_unit

_STATED_FACTOR = re.compile(r"\bk\s*=\s*([1-9](?:[.,][0-9]+)?)")
SMALL = Decimal("0.1")  # of the nominal value: less is a deviation, whatever it is called


def _the_only_factor(texts: Iterable[str]) -> Decimal | None:
    factors = {Decimal(k.replace(",", ".")) for words in texts for k in _STATED_FACTOR.findall(words)}
    return factors.pop() if len(factors) == 1 else None


def coverage_factor_in(root: Element) -> Decimal | None:
    """The coverage factor that the certificate's statements and methods name, unless they name several."""
    paths = (
        "administrativeData/statements",
        "measurementResults/usedMethods",
        "measurementResults/measurementResult/usedMethods",
    )
    return _the_only_factor(text(part) for path in paths for part in find_all(root, path))


def _is_a_factor(column: Column) -> bool:
    return column.name == "k" or bool(phrases.COVERAGE_FACTOR.search(clues(column.element)))


def _holds_uncertainties(column: Column) -> bool:
    """By its name or refType. A description may only mention an uncertainty."""
    named = " ".join([names_of(column.element), *ref_types(column.element)])
    return column.role is Role.UNCERTAINTY and bool(phrases.UNCERTAINTY.search(named))


def _factors(label: str, table: list[Column], count: int, usual_factor: Decimal | None) -> list[Real]:
    if phrases.STANDARD_UNCERTAINTY.search(label):
        return [Real(Decimal(1), "")]
    if listed := [column for column in table if _is_a_factor(column) and column.fits(count)]:
        return listed[0].form_for("", count)
    k = _the_only_factor([label]) or usual_factor
    return [Real(k, "")] if k else []


def _whole(real: Real, role: Role, level: Quantity | None) -> Decimal | None:
    """What a relative uncertainty is a part of: the value, or for a deviation the nominal value."""
    unit = parse_unit(real.unit)
    if real.value is None or unit.offset or unit.decibel:
        return None
    if level is None or not compatible(level.unit, real.unit):
        return None if role in DIFFERENCES else real.value
    nominal = convert(level.value, level.unit, real.unit)
    return nominal if role in DIFFERENCES or abs(real.value) < SMALL * abs(nominal) else real.value


def _absolute(
    stated: Quantity, is_relative: bool, real: Real, role: Role, level: Quantity | None
) -> Decimal | None:
    is_a_part_of_a_ratio = is_relative and not real.unit and role not in DIFFERENCES
    if compatible(stated.unit, real.unit) and not is_a_part_of_a_ratio:
        return abs(convert(stated.value, stated.unit, real.unit, difference=True))
    if not (compatible(stated.unit, "") and compatible(real.unit, real.unit)):
        return None
    whole = _whole(real, role, level)
    return abs(convert(stated.value, stated.unit, "") * whole).normalize() if whole else None


def _owner_of_the_column(table: list[Column]) -> Column | None:
    """The result that a table's column of uncertainties belongs to, if only one can be meant."""
    if any(column.uncertain for column in table):
        return None
    for roles in (DIFFERENCES, (Role.MEASURED, Role.INDICATION), (Role.UNKNOWN,)):
        if results := [column for column in table if column.role in roles and not _is_a_factor(column)]:
            return results[0] if len(results) == 1 else None
    return None


def _levels_for(form: list[Real], table: list[Column]) -> list[Real]:
    """The table's nominal or reference values of the form's dimension, unless several columns have some."""
    columns = [
        column for column in table if column.role in (Role.NOMINAL, Role.REFERENCE) and column.fits(len(form))
    ]
    levels = [column.form_for(form[0].unit, len(form)) for column in columns]
    suitable = [level for level in levels if compatible(level[0].unit, form[0].unit)]
    return suitable[0] if len(suitable) == 1 else []


def _completed(
    column: Column,
    stated: list[Real],
    label: str,
    table: list[Column],
    usual_factor: Decimal | None,
    warnings: list[str],
) -> Column:
    """The column with the uncertainties `stated`, which the file calls `label`."""
    form = column.forms[0]
    name = f"“{column.name}”" if column.name else "a result"
    factors = _factors(label, table, len(form), usual_factor)
    if not factors:
        warnings.append(f"The uncertainty of {name} has no coverage factor, so it is not read.")
        return column
    levels = _levels_for(form, table)
    is_relative = "relativ" in label.casefold()
    if len(stated) not in (1, len(form)):
        stated = []
    reals = []
    for index, real in enumerate(form):
        figure = quantity_at(stated, index)
        k = quantity_at(factors, index)
        U = _absolute(figure, is_relative, real, column.role, quantity_at(levels, index)) if figure else None
        if U is not None and k and k.value > 0:
            real = real._replace(U=U, k=k.value)
        reals.append(real)
    first = next((real for real in reals if real.U is not None), None)
    if first is None:
        warnings.append(f"The uncertainty of {name} fits no value that it is a part of, so it is not read.")
        return column
    figures = f"({first.value:f} ± {first.U:f}) {first.unit}".strip()
    warnings.append(
        f"The uncertainty of {name} stands beside it, and is read as {figures} with k = {first.k}."
    )
    return replace(column, forms=[reals, *column.forms[1:]])


def with_uncertainties(
    columns: list[Column], usual_factor: Decimal | None, warnings: list[str]
) -> list[Column]:
    """`usual_factor` is the coverage factor that serves where the table has none."""
    table = [column for column in columns if column.forms]
    listed = [column for column in table if _holds_uncertainties(column)]
    owner = _owner_of_the_column(table) if listed else None
    completed = []
    for column in columns:
        relative = find(column.element, "relativeUncertainty")
        if column.forms and not column.uncertain and relative is not None:
            if stated := dsi.relative_uncertainties(relative, warnings):
                column = _completed(column, stated, "relative", table, usual_factor, warnings)
        elif column is owner:
            column = _completed(
                column, listed[0].forms[0], clues(listed[0].element), table, usual_factor, warnings
            )
        completed.append(column)
    return completed
