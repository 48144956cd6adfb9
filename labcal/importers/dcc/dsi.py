"""D-SI: units written as \\kilo\\ohm, and real values with their uncertainties."""

import re
from decimal import Decimal
from typing import NamedTuple

from labcal.importers.dcc.document import Element, find, find_all, name_of, text
from labcal.importers.dcc.dsi_units import unit_symbol
from labcal.parsing.errors import FileError, quoted

_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,40}[.,]?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][+-]?0?[0-9]{1,2})?")
# A decimal comma breaks the schema, yet 0,072 has one meaning; 1,072 has two.
_MAY_GROUP_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_MOST_VALUES = 200_000


class Real(NamedTuple):
    value: Decimal | None  # None where the file says NaN
    unit: str
    U: Decimal | None = None
    k: Decimal | None = None
    label: str = ""
    probability: Decimal | None = None


def alternatives(quantity: Element, warnings: list[str]) -> list[list[Real]]:
    """A quantity's values; a hybrid gives them several times over, in different units."""
    hybrid = find(quantity, "hybrid")
    holder = quantity if hybrid is None else hybrid
    forms = [_reals(child, warnings) for child in holder]
    return [form for form in forms if form]


def relative_uncertainties(holder: Element, warnings: list[str]) -> list[Real]:
    """Of a `relativeUncertainty`, which holds a list or a single one."""
    if (listed := find(holder, "relativeUncertaintyXmlList")) is not None:
        return _values(listed, "XMLList", None, warnings)
    single = find(holder, "relativeUncertaintySingle")
    return [] if single is None else _values(single, "", None, warnings)


def _reals(element: Element, warnings: list[str]) -> list[Real]:
    match name_of(element):
        case "real" | "constant":
            return _values(element, "", None, warnings)
        case "realListXMLList":
            return _values(element, "XMLList", None, warnings)
        case "realList":
            return [
                real for child in find_all(element, "real") for real in _values(child, "", element, warnings)
            ]
        case "list":
            return [real for child in element for real in _reals(child, warnings)]
        case "complex" | "complexList" | "complexListXMLList":
            warnings.append("Complex values are not read.")
    return []


def _values(element: Element, suffix: str, parent: Element | None, warnings: list[str]) -> list[Real]:
    """`suffix` ends the names of a list's elements. `parent` is the list that a single value belongs to."""
    values = _numbers(element, "value" + suffix)
    if len(values) > _MOST_VALUES:
        raise FileError("file", f"A list has more than the limit of {_MOST_VALUES:,} values.")
    written = text(element, "unit" + suffix) or text(parent, "listUnit")
    if not written:
        raise FileError("file", f"The value on line {element.sourceline} has no unit.")
    written_units = written.split() if suffix else [written]
    symbols = {unit: unit_symbol(unit) for unit in set(written_units)}
    units = [symbols[unit] for unit in written_units]
    of_the_list = find(parent, "listUnivariateUnc", "listMeasurementUncertaintyUnivariate")
    uncertainty = _uncertainty(element, suffix, warnings) or _uncertainty(of_the_list, "", warnings)
    expanded, factors, probabilities = uncertainty or ([None], [None], [None])
    labels = text(element, "label" + suffix).split() if suffix else [text(element, "label")]
    if len(labels) != len(values):
        labels = [""]
    columns = (units, expanded, factors, labels, probabilities)  # in the order of Real's fields
    if any(len(column) not in (1, len(values)) for column in columns):
        raise FileError(
            "file",
            f"The list on line {element.sourceline} has {len(values)} values, but another number of "
            "units, uncertainties, coverage factors or probabilities.",
        )
    # A list may state one unit or uncertainty for all its values.
    full_columns = [list(column) * len(values) if len(column) == 1 else column for column in columns]
    reals = [Real(*row) for row in zip(values, *full_columns, strict=True)]
    if any(real.U is not None and (real.U < 0 or real.k is None or real.k <= 0) for real in reals):
        raise FileError(
            "file",
            f"The value on line {element.sourceline} has a negative uncertainty or no coverage factor.",
        )
    return reals


Numbers = list[Decimal | None]


def _uncertainty(
    holder: Element | None, suffix: str, warnings: list[str]
) -> tuple[Numbers, Numbers, Numbers] | None:
    """U, k and the coverage probability, from whichever of D-SI's old and new forms is used."""
    if holder is None:
        return None

    def inside(*names: str) -> Element | None:
        return next((element for name in names for element in holder.iter("{*}" + name + suffix)), None)

    def numbers(element: Element, *names: str) -> Numbers:
        return _numbers(element, *(name + suffix for name in names))

    expanded = inside("expandedUnc", "expandedMU")
    if expanded is not None:
        probabilities: Numbers = [None]
        if text(expanded, "coverageProbability" + suffix):
            probabilities = numbers(expanded, "coverageProbability")
        return (
            numbers(expanded, "uncertainty", "valueExpandedMU"),
            numbers(expanded, "coverageFactor"),
            probabilities,
        )
    standard = inside("standardMU", "coverageInterval", "coverageIntervalMU")
    if standard is None:
        if inside("uncertainty", "valueStandardMU") is None:
            return None
        standard = holder  # a constant states it beside its value
    warnings.append("Where no coverage factor is stated, the standard uncertainty is given, with k = 1.")
    return numbers(standard, "valueStandardMU", "standardUnc", "uncertainty"), [Decimal(1)], [None]


def _numbers(element: Element, *names: str) -> Numbers:
    words = text(element, *names).split()
    if not words:
        raise FileError("file", f"The element on line {element.sourceline} has no {names[0]}.")
    for word in words:
        is_a_number = _NUMBER.fullmatch(word) and not _MAY_GROUP_THOUSANDS.fullmatch(word)
        if word != "NaN" and not is_a_number:
            raise FileError("file", f"{quoted(word)} near line {element.sourceline} is not a number.")
    return [None if word == "NaN" else Decimal(word.replace(",", ".")) for word in words]
