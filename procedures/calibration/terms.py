"""Rows that are added to a procedure's model: those that come with an input, and the laboratory's further terms."""

import re
from collections.abc import Iterator, Mapping, Sequence

from procedures.calibration.outcome import Input, Json
from procedures.catalog.declaration import ITEM
from procedures.gum.decimals import decimal
from procedures.gum.units import compatible
from procedures.problems import Cause, Unresolved
from procedures.references.data_sheet import FurtherTerm
from procedures.references.operating_point import OperatingPoint
from procedures.references.quantity import Quantity
from procedures.references.resolved import Estimate, Term


def _item_resolution(inputs: Sequence[Input]) -> Quantity | None:
    for stated in inputs:
        if stated.field.figure == "resolution" and stated.field.role == ITEM:
            return Quantity(decimal(stated.number), stated.unit)
    return None


def further_terms(
    declared: Sequence[FurtherTerm], at: OperatingPoint, inputs: Sequence[Input], unit: str
) -> Iterator[Term]:
    """Those of the point's function, in the result's unit."""
    resolution = _item_resolution(inputs)
    for number, term in enumerate((term for term in declared if term.bears_on(at)), 1):
        if at.level is None or not compatible(at.level.unit, unit):
            raise Unresolved(Cause.TERM_OF_OTHER_KIND.of(term=term.name, unit=unit or "pure numbers"))
        if term.size.of_range and at.range is None:
            raise Unresolved(Cause.TERM_NEEDS.of(term=term.name, needed="range"))
        if term.size.counts and resolution is None:
            raise Unresolved(Cause.TERM_NEEDS.of(term=term.name, needed="resolution"))
        limit = Quantity(term.size.limit(at.level, at.range, resolution), at.level.unit).difference_in(unit)
        source = ", ".join(filter(None, (f"Further term: {term.size}", str(term.confidence))))
        yield Term(
            f"further_{number}", term.name, Estimate(0, float(limit), term.confidence.coverage_factor), source
        )


def interval_unit(unit: str) -> str:
    """In a model a value in °C is a temperature, so what is added to one is in kelvin."""
    return "K" if unit == "°C" else unit


def _row(term: Term, unit: str) -> Json:
    return {
        **term.estimate.to_json(),
        "label": term.label,
        "source": term.source,
        "unit": interval_unit(unit),
    }


def source_in_words(row: Json, inputs: Sequence[Input]) -> str:
    """A row's `source` is a field's name until then."""
    stated = next((stated for stated in inputs if stated.field.name == row.get("source")), None)
    return stated.source if stated else "" if row.get("source") else "Fixed in the procedure"


def with_terms(
    model: str,
    rows: Mapping[str, Json],
    inputs: Sequence[Input],
    further: Sequence[Term],
    unit: str,
    result: str = "",
) -> tuple[str, dict[str, Json]]:
    """The model and its rows, with their sources in words.

    The further terms go to the equation of `result`, or without one to the last.
    """
    equations = [list(equation.rpartition("=")) for equation in model.split(";") if equation.strip()]
    by_field = {stated.field.name: stated for stated in inputs}
    extended: dict[str, Json] = {}
    for name, row in rows.items():
        stated = by_field.get(str(row.get("source", "")))
        extended[name] = {**row, "source": source_in_words(row, inputs)}
        if stated and stated.resolved and stated.resolved.terms:
            added = {
                f"{name}_{term.name}": _row(term, str(row.get("unit", ""))) for term in stated.resolved.terms
            }
            extended |= added
            for equation in equations:
                equation[-1] = re.sub(
                    rf"(?<![\w.]){re.escape(name)}(?!\w|\s*\()",
                    f"({' + '.join([name, *added])})",
                    equation[-1],
                )
    own = next(
        (equation for equation in equations if result and equation[0].strip() == result), equations[-1]
    )
    has_units = any(row.get("unit") for row in rows.values())  # otherwise the result's is only a label
    for term in further:
        extended[f"d_{term.name}"] = _row(term, unit if has_units else "")
        own[-1] += f" + d_{term.name}"
    return ";".join("".join(equation) for equation in equations), extended
