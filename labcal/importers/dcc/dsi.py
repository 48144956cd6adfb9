"""D-SI: units written as \\kilo\\ohm, and real values with their uncertainties."""

import re
from decimal import Decimal
from typing import NamedTuple

from labcal.importers.dcc.document import Element, find, find_all, name_of, text
from labcal.importers.dcc.dsi_units import unit_symbol
from labcal.importers.errors import FileError, quoted

_NUMBER = re.compile(r"[+-]?(?:[0-9]{1,40}[.,]?[0-9]{0,40}|\.[0-9]{1,40})(?:[eE][+-]?0?[0-9]{1,2})?")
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
    found = (_reals(child, warnings) for child in (quantity if hybrid is None else hybrid))
    return [reals for reals in found if reals]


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
    values = _numbers(element, "value" + suffix)
    if len(values) > _MOST_VALUES:
        raise FileError("file", f"A list has more than the limit of {_MOST_VALUES:,} values.")
    written = text(element, "unit" + suffix) or text(parent, "listUnit")
    if not written:
        raise FileError("file", f"The value on line {element.sourceline} has no unit.")
    symbols = {unit: unit_symbol(unit) for unit in (written.split() if suffix else [written])}
    units = [symbols[unit] for unit in (written.split() if suffix else [written])]
    shared = find(parent, "listUnivariateUnc", "listMeasurementUncertaintyUnivariate")
    stated = _uncertainty(element, suffix, warnings) or _uncertainty(shared, "", warnings)
    expanded, factors, probabilities = stated or ([None], [None], [None])
    labels = text(element, "label" + suffix).split() if suffix else [text(element, "label")]
    columns = (units, expanded, factors, labels if len(labels) == len(values) else [""], probabilities)
    if any(len(column) not in (1, len(values)) for column in columns):
        raise FileError(
            "file",
            f"The list on line {element.sourceline} has {len(values)} values, but another number of "
            "units, uncertainties, coverage factors or probabilities.",
        )
    spread = (list(column) * (len(values) if len(column) == 1 else 1) for column in columns)
    reals = [Real(*row) for row in zip(values, *spread, strict=True)]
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
        return next((found for name in names for found in holder.iter("{*}" + name + suffix)), None)

    def numbers(element: Element, *names: str) -> Numbers:
        return _numbers(element, *(name + suffix for name in names))

    if (found := inside("expandedUnc", "expandedMU")) is not None:
        stated = text(found, "coverageProbability" + suffix)
        probabilities: Numbers = numbers(found, "coverageProbability") if stated else [None]
        return (
            numbers(found, "uncertainty", "valueExpandedMU"),
            numbers(found, "coverageFactor"),
            probabilities,
        )
    found = inside("standardMU", "coverageInterval", "coverageIntervalMU")
    if found is None and inside("uncertainty", "valueStandardMU") is None:
        return None
    warnings.append("Where no coverage factor is stated, the standard uncertainty is given, with k = 1.")
    standard = numbers(holder if found is None else found, "valueStandardMU", "standardUnc", "uncertainty")
    return standard, [Decimal(1)], [None]


def _numbers(element: Element, *names: str) -> Numbers:
    words = text(element, *names).split()
    if not words:
        raise FileError("file", f"The element on line {element.sourceline} has no {names[0]}.")
    for word in words:
        # A decimal comma breaks the schema, yet 0,072 has one meaning; 1,072 has two.
        if word != "NaN" and (
            not _NUMBER.fullmatch(word) or re.fullmatch(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}", word)
        ):
            raise FileError("file", f"{quoted(word)} near line {element.sourceline} is not a number.")
    return [None if word == "NaN" else Decimal(word.replace(",", ".")) for word in words]
