"""A certificate's results that have an uncertainty, each with the point at which it was measured."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import NamedTuple

from labcal.importers.dcc import dsi
from labcal.importers.dcc.document import Element, clues, find, find_all, name_of, text, wording
from labcal.importers.dcc.dsi import Real
from procedures.gum import units

_RANGE = re.compile(r"range|faixa|bereich|zakres|gamme|rango|alcance|диапазон|діапазон|предел", re.IGNORECASE)
_NOMINAL = re.compile(r"nominal|nennwert|sollwert|номина|номіна", re.IGNORECASE)
_APPLIED = re.compile(r"referenceValue|calibrationValue|reference value|applied|bezugswert", re.IGNORECASE)
_NOT_A_POINT = re.compile(r"measuredValue|measurementError|limit|toleran|uncertaint|indicat", re.IGNORECASE)
_DEVIATION = re.compile(
    r"error|deviation|differen|abweichung|\berro\b|desvio|diferen|błąd|погрешн", re.IGNORECASE
)
_CORRECTION = re.compile(r"correction|korrekt|correção|poprawka|поправка", re.IGNORECASE)


class Quantity(NamedTuple):
    value: Decimal
    unit: str

    def __str__(self) -> str:
        return f"{self.value:f} {self.unit}".strip()


@dataclass(frozen=True)
class Result:
    name: str
    value: Decimal
    U: Decimal
    k: Decimal
    unit: str
    kind: str  # "value", "error" (indication minus true value) or "correction", as far as the names tell
    nominal: Quantity | None
    frequency: Quantity | None
    range: Quantity | None
    probability: Decimal | None = None
    temperature: Decimal | None = None  # °C
    before_adjustment: bool = False


class _Entry(NamedTuple):
    element: Element
    clues: str
    forms: list[list[Real]]


def read_results(root: Element, warnings: list[str]) -> Iterator[Result]:
    for measurement in find_all(root, "measurementResults/measurementResult"):
        stated = _frequencies(measurement, warnings)
        for result in find_all(measurement, "results/result"):
            for data in find_all(result, "data"):
                results = _walk(data, [wording(find(result, "name"))], stated, warnings)
                yield from _under_conditions_of(measurement, results, warnings)


def _under_conditions_of(holder: Element, results: Iterable[Result], warnings: list[str]) -> Iterator[Result]:
    """A result keeps a temperature that is stated closer to it."""
    conditions = list(find_all(holder, "influenceConditions/influenceCondition"))
    before = any(
        text(condition, "status") in ("beforeAdjustment", "beforeRepair") for condition in conditions
    )
    temperature = _temperature(conditions, warnings)
    for result in results:
        yield replace(
            result,
            temperature=temperature if result.temperature is None else result.temperature,
            before_adjustment=before or result.before_adjustment,
        )


def _temperature(conditions: list[Element], warnings: list[str]) -> Decimal | None:
    quantities = (quantity for condition in conditions for quantity in find_all(condition, "data/quantity"))
    temperatures = {
        units.convert(real.value, real.unit, "°C")
        for quantity in quantities
        if re.search("celsius|kelvin", text(quantity), re.IGNORECASE)
        for form in dsi.alternatives(quantity, warnings)[:1]
        for real in form
        if real.value is not None and units.compatible(real.unit, "°C")
    }
    if len(temperatures) > 1:
        warnings.append("The conditions state several temperatures, so none is taken for the calibration's.")
    return temperatures.pop() if len(temperatures) == 1 else None


def _walk(group: Element, names: list[str], outer: list[_Entry], warnings: list[str]) -> Iterator[Result]:
    entries = {element: _entry(element, warnings) for element in find_all(group, "quantity")}
    named = [entry for entry in entries.values() if not _uncertain(entry) or _APPLIED.search(entry.clues)]
    around = [*named[:20], *_frequencies(group, warnings), *outer]
    for child in group:
        results: Iterable[Result] = ()
        if name_of(child) == "list":
            results = _walk(child, [*names, wording(find(child, "name"))], around, warnings)
        elif entry := entries.get(child):
            others = [other for other in around if other is not entry]
            results = _results(entry, names, [*_frequencies(child, warnings), *others], warnings)
        yield from _under_conditions_of(child, results, warnings)


def _entry(quantity: Element, warnings: list[str]) -> _Entry:
    return _Entry(quantity, clues(quantity), dsi.alternatives(quantity, warnings))


def _uncertain(entry: _Entry) -> list[Real]:
    return next((form for form in entry.forms if any(real.U is not None for real in form)), [])


def _frequencies(holder: Element, warnings: list[str]) -> list[_Entry]:
    """The test frequency may be stated once, among the conditions."""
    quantities = find_all(holder, "influenceConditions/influenceCondition/data/quantity")
    in_hertz = (quantity for quantity in quantities if "hertz" in "".join(map(str, quantity.itertext())))
    conditions = (
        quantity for quantity in in_hertz if not re.search("mains|netz", clues(quantity), re.IGNORECASE)
    )
    return [_entry(quantity, warnings)._replace(clues="frequency") for quantity in conditions]


def _results(entry: _Entry, names: list[str], around: list[_Entry], warnings: list[str]) -> Iterator[Result]:
    name = ": ".join(dict.fromkeys(filter(None, [*names, wording(find(entry.element, "name"))])))
    reals = _uncertain(entry)
    if not reals:
        if find(entry.element, "relativeUncertainty") is not None:
            warnings.append(
                f"“{name}” has only a relative uncertainty, with no coverage factor, and is left out."
            )
        return
    unit = reals[0].unit
    if not units.compatible(unit, unit):
        warnings.append(f"The unit “{unit}” of “{name}” is not known, and is given as written.")
    elif others := [form[0].unit for form in entry.forms if _differ(form[0].unit, unit)]:
        warnings.append(f"“{name}” is given in both {unit} and {others[0]}, which differ in dimension.")
    nominal, frequency, span = _point_columns(around, unit, len(reals))
    if nominal and _differ(nominal[0].unit, unit) and not units.compatible(unit, ""):
        warnings.append(f"“{name}” is in {unit}, but its nominal value is in {nominal[0].unit or 'no unit'}.")
    said = entry.clues.strip() or name
    kind = "correction" if _CORRECTION.search(said) else "error" if _DEVIATION.search(said) else "value"
    for index, real in enumerate(reals):
        if real.value is None or real.U is None or real.k is None:
            warnings.append(f"Values of “{name}” that are NaN or have no uncertainty are left out.")
            continue
        yield Result(
            name=f"{name} {real.label}".strip(),
            value=real.value,
            U=real.U,
            k=real.k,
            unit=real.unit,
            kind=kind,
            nominal=_at(nominal, index),
            frequency=_at(frequency, index),
            range=_at(span, index),
            probability=_probability(real, warnings),
        )


def _probability(real: Real, warnings: list[str]) -> Decimal | None:
    """One that was rounded to 1.00 says nothing of the degrees of freedom."""
    if real.probability is None or Decimal("0.5") <= real.probability < 1:
        return real.probability
    warnings.append(
        f"The coverage probability {real.probability:f} is not from 0.5 to below 1, and is left out."
    )
    return None


def _differ(first: str, second: str) -> bool:
    return units.compatible(first, first) and not units.compatible(first, second)


def _point_columns(around: list[_Entry], unit: str, count: int) -> tuple[list[Real], list[Real], list[Real]]:
    """The nominal value, frequency and range, from the quantities that stand beside a result."""
    nominal: list[tuple[int, list[Real]]] = []
    frequency: list[Real] = []
    span: list[Real] = []
    for entry in around:
        forms = [form for form in entry.forms if len(form) in (1, count)]
        if not forms:
            continue
        form = next((form for form in forms if form[0].unit == unit), forms[0])
        in_hertz = units.compatible(form[0].unit, "Hz")
        if in_hertz and (not units.compatible(unit, "Hz") or entry.clues == "frequency"):
            frequency = frequency or form
        elif _NOMINAL.search(entry.clues):
            nominal.append((0, form))
        elif _RANGE.search(entry.clues):
            span = span or form
        elif _APPLIED.search(entry.clues):
            nominal.append((1, form))
        elif not _NOT_A_POINT.search(entry.clues) and _could_be_level(form[0].unit, unit):
            nominal.append((2, form))
    return min(nominal, key=lambda ranked: ranked[0], default=(0, []))[1], frequency, span


def _could_be_level(candidate: str, unit: str) -> bool:
    """A relative result has a level in some real unit; a resistance's test voltage is not its nominal value."""
    return (
        not units.compatible(candidate, "")
        if units.compatible(unit, "")
        else units.compatible(candidate, unit)
    )


def _at(column: list[Real], index: int) -> Quantity | None:
    real = column[index if len(column) > 1 else 0] if column else None
    return Quantity(real.value, real.unit) if real and real.value is not None else None
