"""Rows that are added to a procedure's model: those that come with an input, and the laboratory's further terms."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass

from procedures.calibration.outcome import Input, Json
from procedures.catalog.declaration import ITEM, Entry
from procedures.gum.decimals import decimal
from procedures.gum.units import compatible
from procedures.problems import Cause, Unresolved
from procedures.references.data_sheet import FurtherTerm
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity
from procedures.references.resolved import Estimate, Term


def _item_resolution(inputs: Sequence[Input]) -> Quantity | None:
    for field_input in inputs:
        if field_input.field.figure == "resolution" and field_input.field.role == ITEM:
            return Quantity(decimal(field_input.number), field_input.unit)
    return None


def further_terms(
    declared: Sequence[FurtherTerm], at: OperatingPoint, inputs: Sequence[Input], unit: str
) -> Iterator[Term]:
    """The further terms of the point's function, in the result's unit."""
    resolution = _item_resolution(inputs)
    applicable = [term for term in declared if term.bears_on(at)]
    for number, term in enumerate(applicable, 1):
        if at.level is None or not compatible(at.level.unit, unit):
            raise Unresolved(Cause.TERM_OF_OTHER_KIND.of(term=term.name, unit=unit or "pure numbers"))
        if term.size.of_range and at.range is None:
            raise Unresolved(Cause.TERM_NEEDS.of(term=term.name, needed="range"))
        if term.size.counts and resolution is None:
            raise Unresolved(Cause.TERM_NEEDS.of(term=term.name, needed="resolution"))
        limit = Quantity(term.size.limit(at.level, at.range, resolution), at.level.unit).difference_in(unit)
        source = ", ".join(filter(None, (f"Further term: {term.size}", str(term.confidence))))
        estimate = Estimate(0, float(limit), term.confidence.coverage_factor)
        yield Term(f"further_{number}", term.name, estimate, source)


def interval_unit(unit: str) -> str:
    """In a model a value in °C is a temperature, so what is added to one is in kelvin."""
    return "K" if unit == "°C" else unit


def _row(term: Term, unit: str) -> Entry:
    return {
        **term.estimate.to_json(),
        "label": term.label,
        "source": term.source,
        "unit": interval_unit(unit),
    }


def source_in_words(row: Json, inputs: Sequence[Input]) -> str:
    """Where a row's value came from. The model gives only the name of the field, as the row's `source`."""
    field_name = row.get("source")
    if not field_name:
        return "Fixed in the procedure"
    for field_input in inputs:
        if field_input.field.name == field_name:
            return field_input.source
    return ""


@dataclass
class _Equation:
    """The text of an equation, in two parts that join to give it back unchanged."""

    head: str  # up to and with the equals sign; empty for a bare expression
    expression: str

    @classmethod
    def parse(cls, text: str) -> "_Equation":
        name, sign, expression = text.rpartition("=")
        return cls(name + sign, expression)

    @property
    def name(self) -> str:
        return self.head.removesuffix("=").strip()

    def add_to_input(self, name: str, added: Iterable[str]) -> None:
        """Writes `(name + added + ...)` for the input. A function or a longer name is left alone."""
        total = " + ".join([name, *added])
        self.expression = re.sub(rf"(?<![\w.]){re.escape(name)}(?!\w|\s*\()", f"({total})", self.expression)


def _equation_of(result: str, equations: Sequence[_Equation]) -> _Equation:
    for equation in equations:
        if result and equation.name == result:
            return equation
    return equations[-1]


def with_terms(
    model: str,
    rows: Mapping[str, Entry],
    inputs: Sequence[Input],
    further: Sequence[Term],
    unit: str,
    result: str = "",
) -> tuple[str, dict[str, Entry]]:
    """The model and its rows with all terms added, and with the rows' sources in words.

    The further terms go to the equation of `result`, or without one to the last.
    """
    equations = [_Equation.parse(text) for text in model.split(";") if text.strip()]
    terms_by_field = {
        field_input.field.name: field_input.resolved.terms for field_input in inputs if field_input.resolved
    }
    extended: dict[str, Entry] = {}
    for name, row in rows.items():
        extended[name] = {**row, "source": source_in_words(row, inputs)}
        if terms := terms_by_field.get(str(row.get("source"))):
            row_unit = str(row.get("unit", ""))
            added = {f"{name}_{term.name}": _row(term, row_unit) for term in terms}
            extended |= added
            for equation in equations:
                equation.add_to_input(name, added)
    has_units = any(row.get("unit") for row in rows.values())  # otherwise the result's is only a label
    for term in further:
        extended[f"d_{term.name}"] = _row(term, unit if has_units else "")
        _equation_of(result, equations).expression += f" + d_{term.name}"
    return ";".join(equation.head + equation.expression for equation in equations), extended
