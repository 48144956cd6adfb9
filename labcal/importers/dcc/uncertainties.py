"""Uncertainties that stand beside their value: a relative one, or a column of their own."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal

from labcal.importers.dcc import dsi, phrases
from labcal.importers.dcc.columns import DIFFERENCES, Column, Quantity, Role, at, names_of
from labcal.importers.dcc.document import Element, clues, find, find_all, ref_types, text
from labcal.importers.dcc.dsi import Real
from procedures.gum.units import compatible, convert, parse_unit

_STATED_FACTOR = re.compile(r"\bk\s*=\s*([1-9](?:[.,][0-9]+)?)")
SMALL = Decimal("0.1")  # of the nominal value: less is a deviation, whatever it is called


def _the_only_factor(texts: Iterable[str]) -> Decimal | None:
    factors = {Decimal(k.replace(",", ".")) for words in texts for k in _STATED_FACTOR.findall(words)}
    return factors.pop() if len(factors) == 1 else None


def coverage_factor_in(root: Element) -> Decimal | None:
    """The one that the certificate's statements and methods name, unless they name several."""
    paths = (
        "administrativeData/statements",
        "measurementResults/usedMethods",
        "measurementResults/measurementResult/usedMethods",
    )
    return _the_only_factor(text(part) for path in paths for part in find_all(root, path))


def _is_a_factor(column: Column) -> bool:
    return column.name == "k" or bool(phrases.COVERAGE_FACTOR.search(clues(column.element)))


def _holds_uncertainties(column: Column) -> bool:
    """A description may only mention them."""
    named = " ".join([names_of(column.element), *ref_types(column.element)])
    return column.role is Role.UNCERTAINTY and bool(phrases.UNCERTAINTY.search(named))


def _factors(about: str, table: list[Column], count: int, of_the_file: Decimal | None) -> list[Real]:
    if phrases.STANDARD_UNCERTAINTY.search(about):
        return [Real(Decimal(1), "")]
    if listed := [column for column in table if _is_a_factor(column) and column.fits(count)]:
        return listed[0].form_for("", count)
    k = _the_only_factor([about]) or of_the_file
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


def _completed(
    column: Column,
    stated: list[Real],
    about: str,
    table: list[Column],
    of_the_file: Decimal | None,
    warnings: list[str],
) -> Column:
    """`about` is what the file calls the uncertainties."""
    form, name = column.forms[0], f"“{column.name}”" if column.name else "a result"
    factors = _factors(about, table, len(form), of_the_file)
    if not factors:
        warnings.append(f"The uncertainty of {name} has no coverage factor, so it is not read.")
        return column
    levels = [
        other.form_for(form[0].unit, len(form))
        for other in table
        if other.role in (Role.NOMINAL, Role.REFERENCE) and other.fits(len(form))
    ]
    levels = [level for level in levels if compatible(level[0].unit, form[0].unit)]
    is_relative = "relativ" in about.casefold()
    reals = []
    for index, real in enumerate(form):
        figure = at(stated, index) if len(stated) in (1, len(form)) else None
        level, k = at(levels[0], index) if len(levels) == 1 else None, at(factors, index)
        U = _absolute(figure, is_relative, real, column.role, level) if figure else None
        reals.append(real._replace(U=U, k=k.value) if U is not None and k and k.value > 0 else real)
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
    columns: list[Column], of_the_file: Decimal | None, warnings: list[str]
) -> list[Column]:
    """`of_the_file` is the coverage factor that serves where the table has none."""
    table = [column for column in columns if column.forms]
    listed = [column for column in table if _holds_uncertainties(column)]
    owner = _owner_of_the_column(table) if listed else None
    completed = []
    for column in columns:
        stated, about = [], ""
        relative = find(column.element, "relativeUncertainty")
        if column.forms and not column.uncertain and relative is not None:
            stated, about = dsi.relative_uncertainties(relative, warnings), "relative"
        elif column is owner:
            stated, about = listed[0].forms[0], clues(listed[0].element)
        completed.append(
            _completed(column, stated, about, table, of_the_file, warnings) if stated else column
        )
    return completed
